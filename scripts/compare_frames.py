"""Writes animations with every sequence of disposal and blending, and compares each frame that copamin reads.

The reference is a compositor that follows the specifications, and for Pillow's own files it is Pillow.
Exits with 1 if anything is misread or refused.
"""

import io
import itertools
import random
import struct
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageSequence
from reading import Array, Trial, read, tally

WIDTH, HEIGHT = 12, 10
KEEP, CLEAR, RESTORE = range(3)
#: The first column and row of each pass of Adam7, and its steps.
PASSES = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
#: A disposal, and whether it blends, for each frame.
Manners = tuple[tuple[int, bool], ...]


@dataclass
class Patch:
    left: int
    top: int
    #: Along y, x, and red, green, blue and alpha.
    pixels: Array
    disposal: int
    blends: bool


def random_patches(dice: random.Random, manners: Manners, opaque: int, alphas: list[int]) -> list[Patch]:
    """The first fills the canvas. Corners are even, as WebP needs."""
    source, patches = np.random.default_rng(dice.getrandbits(32)), list[Patch]()
    for disposal, blends in [*manners, (KEEP, True)]:
        left, top = (2 * dice.randrange(3), 2 * dice.randrange(3)) if patches else (0, 0)
        size = (dice.randint(3, HEIGHT - top), dice.randint(3, WIDTH - left)) if patches else (HEIGHT, WIDTH)
        pixels = np.dstack([source.integers(1, opaque + 1, (*size, 3)), source.choice(alphas, size)])
        patches.append(Patch(left, top, pixels, disposal, blends))
    return patches


def composed(patches: list[Patch], opaque: int) -> Iterator[Array]:
    canvas = np.zeros((HEIGHT, WIDTH, 4))
    for patch in patches:
        height, width, _ = patch.pixels.shape
        area = np.s_[patch.top : patch.top + height, patch.left : patch.left + width]
        before, drawn = canvas[area].copy(), patch.pixels.astype(float)
        if patch.blends:
            above = drawn[..., 3:] / opaque
            below = before[..., 3:] / opaque * (1 - above)
            colour = (drawn[..., :3] * above + before[..., :3] * below) / np.maximum(above + below, 1e-30)
            # The small term makes an exact half round up, whatever the floats have lost.
            drawn = np.where(above > 0, np.floor(np.dstack([colour, (above + below) * opaque]) + 0.5 + 1e-10), before)
        canvas[area] = drawn
        yield canvas.copy()
        canvas[area] = {KEEP: drawn, CLEAR: np.zeros(4), RESTORE: before}[patch.disposal]


def encoded(picture: Image.Image, kind: str, **options: Any) -> bytes:
    picture.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def write_apng(dice: random.Random, manners: Manners) -> tuple[bytes, Array]:
    depth, is_interlaced, has_poster = dice.choice([8, 16]), dice.random() < 0.3, dice.random() < 0.3
    colour_type, samples = dice.choice([(6, [0, 1, 2, 3]), (6, [0, 1, 2, 3]), (4, [0, 3]), (2, [0, 1, 2]), (0, [0])])
    opaque = 2**depth - 1
    patches = random_patches(dice, manners, opaque, [0, opaque // 3, 200, opaque] if 3 in samples else [opaque])
    if 1 not in samples:
        for patch in patches:
            patch.pixels[..., :3] = patch.pixels[..., :1]

    def packed(pixels: Array) -> bytes:
        stored = pixels[..., samples].astype(f">u{depth // 8}")
        passes = [stored[y::down, x::across] for x, y, across, down in PASSES] if is_interlaced else [stored]
        return zlib.compress(b"".join(b"\0" + row.tobytes() for rows in passes for row in rows if row.size))

    chunks = [(b"IHDR", struct.pack(">IIBBBBB", WIDTH, HEIGHT, depth, colour_type, 0, 0, is_interlaced))]
    chunks += [(b"acTL", struct.pack(">II", len(patches), 0))]
    chunks += [(b"IDAT", packed(np.ones((HEIGHT, WIDTH, 4))))] * has_poster
    serial = itertools.count()
    for number, patch in enumerate(patches):
        box = (*patch.pixels.shape[1::-1], patch.left, patch.top)
        chunks.append((b"fcTL", struct.pack(">5I2H2B", next(serial), *box, 1, 10, patch.disposal, patch.blends)))
        data = packed(patch.pixels)
        chunks.append((b"fdAT", next(serial).to_bytes(4, "big") + data) if number or has_poster else (b"IDAT", data))
    body = b"".join(
        len(data).to_bytes(4, "big") + name + data + zlib.crc32(name + data).to_bytes(4, "big")
        for name, data in [*chunks, (b"IEND", b"")]
    )
    return b"\x89PNG\r\n\x1a\n" + body, np.array(list(composed(patches, opaque)))


def write_gif(dice: random.Random, manners: Manners) -> tuple[bytes, Array]:
    """Each point of a patch has an entry of its own in the palette, and is coded as it is."""
    patches = random_patches(dice, manners, 255, [0, 255, 255])
    file = b"GIF89a" + struct.pack("<HHBBB", WIDTH, HEIGHT, 0, 0, 0)
    for patch in patches:
        height, width, _ = patch.pixels.shape
        points = patch.pixels.reshape(-1, 4)
        palette = bytes(3) + points[:, :3].astype("u1").tobytes()
        # With codes of 8 bits, 128 clears the table and 129 ends the data.
        codes = bytes(code for at, point in enumerate(points) for code in (128, (at + 1) * bool(point[3]))) + b"\x81"
        file += struct.pack("<3sBHBB", b"!\xf9\x04", (patch.disposal + 1) << 2 | 1, 10, 0, 0)
        file += struct.pack("<c4HB", b",", patch.left, patch.top, width, height, 0x86) + palette.ljust(384, b"\0")
        file += bytes([7, len(codes)]) + codes + b"\0"
    return file + b";", np.array(list(composed(patches, 255)))


def write_webp(dice: random.Random, manners: Manners) -> tuple[bytes, Array]:
    def chunk(name: bytes, data: bytes) -> bytes:
        return name + len(data).to_bytes(4, "little") + data + bytes(len(data) % 2)

    def triples(*numbers: int) -> bytes:
        return b"".join(number.to_bytes(3, "little") for number in numbers)

    patches = random_patches(dice, manners, 255, dice.choice([[255], [0, 90, 200, 255]]))
    body = chunk(b"VP8X", b"\x12\0\0\0" + triples(WIDTH - 1, HEIGHT - 1)) + chunk(b"ANIM", b"\xff" * 4 + bytes(2))
    for patch in patches:
        height, width, _ = patch.pixels.shape
        still = encoded(Image.fromarray(patch.pixels.astype("u1")), "WEBP", lossless=True, exact=True)
        flags = bytes([2 * (not patch.blends) + patch.disposal])
        box = triples(patch.left // 2, patch.top // 2, width - 1, height - 1, 100)
        body += chunk(b"ANMF", box + flags + still[still.index(b"VP8L") :])
    return chunk(b"RIFF", b"WEBP" + body), np.array(list(composed(patches, 255)))


def frames_of(file: bytes, folder: Path, count: int) -> Array:
    (folder / "film").write_bytes(file)
    return np.moveaxis(read(folder / "film", count, 4)[:, :, 0], 1, -1)


def against_compositor(kind: str, manners: Manners, dice: random.Random, folder: Path) -> str | None:
    file, expected = {"APNG": write_apng, "GIF": write_gif, "WebP": write_webp}[kind](dice, manners)
    return None if np.array_equal(frames_of(file, folder, len(expected)), expected) else str(manners)


def against_pillow(kind: str, options: dict[str, Any], dice: random.Random, folder: Path) -> str | None:
    """Its writers choose their own rectangles and manners. The colour of a clear pixel is not seen."""
    manners = tuple((KEEP, dice.random() < 0.7) for _ in range(4))
    patches = random_patches(dice, manners, 255, dice.choice([[255], [0, 255]]))
    first, *later = (Image.fromarray(frame.astype("u1")) for frame in composed(patches, 255))
    file = encoded(first, kind, save_all=True, append_images=later, duration=100, **options)
    expected = np.array(
        [np.array(frame.convert("RGBA")) for frame in ImageSequence.Iterator(Image.open(io.BytesIO(file)))]
    )
    found, is_seen = frames_of(file, folder, len(expected)), expected[..., 3] > 0
    is_same = np.array_equal(found[..., 3], expected[..., 3]) and np.array_equal(found[is_seen], expected[is_seen])
    return None if is_same else str(options)


def trials() -> Iterator[tuple[str, Trial]]:
    for kind, disposals, blendings in [
        ("APNG", [KEEP, CLEAR, RESTORE], [False, True]),
        ("GIF", [KEEP, CLEAR, RESTORE], [True]),
        ("WebP", [KEEP, CLEAR], [False, True]),
    ]:
        for manners in itertools.product(itertools.product(disposals, blendings), repeat=3):
            yield kind, partial(against_compositor, kind, manners)
    by_pillow: list[tuple[str, dict[str, Any]]] = [
        ("PNG", {}),
        ("GIF", {"disposal": 2}),
        ("WEBP", {"lossless": True}),
        ("WEBP", {"quality": 80}),
    ]
    for kind, options in by_pillow * 10:
        yield f"Pillow's {kind}", partial(against_pillow, kind, options)


if __name__ == "__main__":
    sys.exit(tally(__doc__, trials()))
