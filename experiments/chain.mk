# The paper's experiments, a rule for each step of its chain. `make experiments` runs this file with
# the commands on PATH; docs/internals/experiments.md gives the method.

ifeq ($(filter grouped-target,$(.FEATURES)),)
$(error The experiments need GNU make 4.3 or later)
endif

HAS_MCRL2 := $(or $(MCRL2_DIR),$(shell ltsconvert --version 2>/dev/null | grep "mCRL2 toolset"))
ENGINE ?= $(if $(HAS_MCRL2),mcrl2,native)
# mCRL2's algorithm: jgkw is the paper's, and gj its default from 202607.
ALGORITHM ?= jgkw
# smallest, default, all, or a list of heights.
SIZES ?= default
# A folder with the authors' images, in place of our own.
IMAGES ?=
# A VoxLogicA program, to check the full model in place of `copamin check --no-minimise`.
VOXLOGICA ?=
REPEAT ?= 5
RESULTS ?= results

ifeq ($(filter native mcrl2,$(ENGINE)),)
$(error ENGINE is `native` or `mcrl2`, not `$(ENGINE)`)
endif

HERE := $(dir $(lastword $(MAKEFILE_LIST)))
KINDS := maze testcard arcade
PAPER.maze := maze
PAPER.testcard := mono
PAPER.arcade := pm
FORMULAS.maze := paths trapped escapes
FORMULAS.testcard := chain
FORMULAS.arcade := eyes cherries pellets ghosts
SIZES.smallest := 128 130 200
SIZES.default := $(SIZES.smallest) 256 512 1024 260 540 1080 400 600 800 1000
SIZES.all := $(SIZES.default) 2048 4096 8192 2160 4320 2000 4000
# The .aut of a larger image is deleted once it is minimised.
KEPT_SIZES := $(SIZES.smallest) 256 260 400

family = $(if $(IMAGES),$(PAPER.$1),synth-$1)
published_sizes = $(shell sed -n 's/^$(PAPER.$1)-\([0-9]*\),.*/\1/p' $(HERE)published.csv)
is_available = $(if $(IMAGES),$(shell test -f "$(IMAGES)/$(PAPER.$1)-$2.png" && echo yes),yes)
sizes = $(foreach size,$(filter $(or $(SIZES.$(SIZES)),$(SIZES)),$(call published_sizes,$1)),$(if $(call is_available,$1,$(size)),$(size)))
stem = $(RESULTS)/$(call family,$1)/$(call family,$1)-$2
STEMS := $(strip $(foreach kind,$(KINDS),$(foreach size,$(call sizes,$(kind)),$(call stem,$(kind),$(size)))))
ifeq ($(STEMS),)
$(error There is no image of the sizes `$(SIZES)`$(if $(IMAGES), in $(IMAGES)); the paper's sizes are in $(HERE)published.csv)
endif
LEFT_OUT := $(strip $(foreach kind,$(KINDS),$(if $(call sizes,$(kind)),,$(call family,$(kind)))))
FULL_CHECKER := $(or $(VOXLOGICA),copamin check --no-minimise)

# A file for each setting, rewritten when it changes, so that the steps that depend on it run again.
remember = $(shell mkdir -p $(RESULTS)/.settings && echo "$2" | cmp -s - $(RESULTS)/.settings/$1 || echo "$2" > $(RESULTS)/.settings/$1)$(RESULTS)/.settings/$1
MINIMISER := $(strip $(ENGINE) $(if $(filter mcrl2,$(ENGINE)),--algorithm $(ALGORITHM)))
ENGINE_SETTING := $(call remember,engine,$(MINIMISER))
IMAGES_SETTING := $(if $(IMAGES),$(call remember,images,$(abspath $(IMAGES))))
CHECKER_SETTING := $(call remember,checker,$(FULL_CHECKER))

# $(call timed,STEM,STEP) COMMAND
timed = copamin experiment time --record $1/records/$2.json --repeat $(REPEAT) --

.NOTPARALLEL:
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: tables room

tables: room $(foreach stem,$(STEMS),$(stem)/agrees $(stem)/records/fake-encode.json)
	@$(if $(LEFT_OUT),echo "Left out for want of images of these sizes: $(LEFT_OUT)")
	copamin experiment tables $(STEMS) --published $(HERE)published.csv --out $(RESULTS) --engine $(MINIMISER) --full-checker "$(FULL_CHECKER)"

room:
	@echo "Engine: $(ENGINE). Full model: $(FULL_CHECKER)."
	@sh $(HERE)../scripts/check-room.sh $(HERE)published.csv $(RESULTS) $(ENGINE) \
	    $(foreach kind,$(KINDS),$(foreach size,$(call sizes,$(kind)),$(if $(wildcard $(call stem,$(kind),$(size)).min.aut),,$(PAPER.$(kind))-$(size))))

# $1 the stem, $2 the kind, $3 the size.
define image_rules
$1.png: $(IMAGES_SETTING) $(if $(IMAGES),$(wildcard $(IMAGES)/$(notdir $1).png))
	$(if $(IMAGES),mkdir -p $$(@D) && cp "$(IMAGES)/$$(@F)" $$@.part && mv $$@.part $$@,copamin generate $2 --size $3 -o $$@)

$1/records/fake-encode.json: $1.png
	$(call timed,$1,fake-encode) img2aut $1.png --fakeconversion

# Made again if it is needed, and not missed if it is not.
.SECONDARY: $1.aut
$1.aut: $1.png
	$(call timed,$1,encode) img2aut $1.png $1.aut --framefile $1.mcrl
	copamin experiment size $1.aut --record $1/records/size.json

$1.min.aut $1.min.info &: $1.aut $(ENGINE_SETTING)
	TMPDIR=$(abspath $(RESULTS)) $(call timed,$1,minimise) autmin $1.aut $1.min.aut --info $1.min.info --engine $(MINIMISER) --framefile $1.mcrl --timings
	$(if $(filter $3,$(KEPT_SIZES)),,rm $1.aut)

$1.min.json: $1.min.aut
	aut2json $$< $$@

$(FORMULAS.$2:%=$1/%.json) &: $1.min.json $(HERE)$2.imgql
	$(call timed,$1,check-minimal) glcheck $(HERE)$2.imgql --model $1.min.json --minimal --out $1

$(FORMULAS.$2:%=$1/%.aut): $1/%.aut: $1/%.json
	$(call timed,$1,back/$$*-json2aut) json2aut $$< $$@

$(FORMULAS.$2:%=$1/%.rts): $1/%.rts: $1/%.aut
	$(call timed,$1,back/$$*-resultaut2rts) resultaut2rts $$< $$@

.SECONDARY: $1.min.info
$(FORMULAS.$2:%=$1/%.png): $1/%.png: $1/%.rts $1.min.info
	$(call timed,$1,back/$$*-glresults) glresults $1.png $1.min.info $$< $$@

$(FORMULAS.$2:%=$1/full/%.png) &: $1.png $(HERE)$2.imgql $(CHECKER_SETTING)
	mkdir -p $1/full
	sed 's|^load picture = .*|load picture = "$(abspath $1.png)"|' $(HERE)$2.imgql > $1/full/$2.imgql
	cd $1/full && $(call timed,..,check-full) $(if $(VOXLOGICA),$(if $(findstring /,$(VOXLOGICA)),$(abspath $(VOXLOGICA)),$(VOXLOGICA)),$(FULL_CHECKER)) $2.imgql

$(FORMULAS.$2:%=$1/one-step/%.png) &: $1.png $(HERE)$2.imgql
	$(call timed,$1,one-step) copamin check $(HERE)$2.imgql --model $1.png --out $1/one-step

$1/agrees: $(foreach route,$1 $1/full $1/one-step,$(FORMULAS.$2:%=$(route)/%.png))
	for name in $(FORMULAS.$2); do for route in $1 $1/one-step; do \
	    copamin experiment same $$$$route/$$$$name.png $1/full/$$$$name.png || exit; \
	done; done
	touch $$@
	$(if $(filter $3,$(SIZES.default)),,rm -f $1.min.info)
endef

$(foreach kind,$(KINDS),$(foreach size,$(call sizes,$(kind)),$(eval $(call image_rules,$(call stem,$(kind),$(size)),$(kind),$(size)))))
