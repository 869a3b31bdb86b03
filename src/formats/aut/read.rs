//! Reads a whole `.aut` file, and checks it against its header.

use anyhow::{Result, bail, ensure};
use memchr::memchr;

use super::scan::{self, TransitionScanner};
use crate::diagnostic::Placing;
use crate::formats::parse_number;
use crate::model::actions::{Hidden, LabelTable};
use crate::model::{Label, Lts, State, TAU};
use crate::system::input::{Input, LineBlocks, count_lines};
use crate::system::pipeline;
use crate::text::excerpt;

/// The bytes that one thread scans at a time.
const PIECE_BYTES: usize = 1 << 21;

/// Actions named in `hidden` become `tau`, as with mCRL2's `--tau`.
pub fn read(input: Input, hidden: &[Hidden]) -> Result<Lts> {
    read_through(
        input,
        hidden,
        |_| (),
        |whole, piece, ()| whole.append(piece),
    )
}

/// Reads a piece of the transitions at a time. `digest` may change a piece, of whose labels only
/// `tau` has its final number. `take` then gets each piece in order, and must empty it.
pub fn read_through<Digest: Send>(
    input: Input,
    hidden: &[Hidden],
    digest: impl Fn(&mut Lts) -> Digest + Sync,
    take: impl FnMut(&mut Lts, &mut Lts, Digest) + Send,
) -> Result<Lts> {
    let piece_bytes = input.size().map_or(PIECE_BYTES, |size| {
        (size as usize / 32).clamp(1 << 16, PIECE_BYTES)
    });
    let threads = if input.size().is_some_and(|size| size < 1 << 16) {
        1
    } else {
        rayon::current_num_threads().min(8)
    };
    input.named(|input| read_in_pieces(input, hidden, [threads, piece_bytes], digest, take))
}

/// The states and transitions that the header promises.
pub fn read_size(input: Input) -> Result<(u32, u64)> {
    let (lts, transitions, _) =
        input.named(|input| read_header(&mut input.into_blocks(PIECE_BYTES)?, &mut Vec::new()))?;
    Ok((lts.states, transitions))
}

/// Also gives the header's line, and leaves what follows it in `block`.
fn read_header(blocks: &mut LineBlocks, block: &mut Vec<u8>) -> Result<(Lts, u64, u64)> {
    let mut line = 1;
    let start = loop {
        ensure!(
            blocks.next(block)?,
            "the file is empty; expected `des (initial,transitions,states)`"
        );
        let start = block.len() - block.trim_ascii_start().len();
        line += count_lines(&block[..start]);
        if start < block.len() {
            break start;
        }
    };
    let end = line_end(block, start);
    let (lts, promised) = header(block[start..end].trim_ascii()).at_line(line)?;
    block.drain(..end);
    Ok((lts, promised, line))
}

struct PieceReader<'a, Digest> {
    text: Vec<u8>,
    scanner: TransitionScanner<'a>,
    /// The final number of each of the scanner's labels.
    labels: Vec<Label>,
    /// How many transitions the piece had.
    outcome: Option<Result<(usize, Digest)>>,
}

fn read_in_pieces<Digest: Send>(
    input: Input,
    hidden: &[Hidden],
    [threads, piece_bytes]: [usize; 2],
    digest: impl Fn(&mut Lts) -> Digest + Sync,
    mut take: impl FnMut(&mut Lts, &mut Lts, Digest) + Send,
) -> Result<Lts> {
    let (mut blocks, mut after_header) = (input.into_blocks(piece_bytes)?, Vec::new());
    let (mut lts, promised, mut line) = read_header(&mut blocks, &mut after_header)?;
    let (mut table, mut found, mut after_header) = (LabelTable::new(hidden), 0, Some(after_header));
    let reader = |_| PieceReader {
        text: Vec::new(),
        scanner: TransitionScanner::new(lts.states, hidden),
        labels: vec![TAU],
        outcome: None,
    };
    pipeline::in_order(
        &mut (0..threads).map(reader).collect::<Vec<_>>(),
        |reader| {
            after_header
                .take()
                .map(|text| reader.text = text)
                .map_or_else(|| blocks.next(&mut reader.text), |()| Ok(true))
        },
        |PieceReader {
             text,
             scanner,
             outcome,
             ..
         }| {
            *outcome = Some(scanner.scan(text).map(|()| {
                (
                    scanner.transitions.transition_count(),
                    digest(&mut scanner.transitions),
                )
            }));
        },
        |PieceReader {
             scanner,
             labels,
             outcome,
             ..
         }| {
            for (text, at) in scanner.new_labels.drain(..) {
                labels.push(table.label(&text, &mut lts).at_line(line + at)?);
            }
            line += scanner.lines;
            let Some((count, digest)) = outcome.take().transpose().at_line(line)? else {
                return Ok(());
            };
            found += count as u64;
            ensure!(
                found <= promised,
                "the header says {promised} transitions, but there are {found} by line {line}"
            );
            scanner.transitions.relabel(|label| labels[label.index()]);
            take(&mut lts, &mut scanner.transitions, digest);
            Ok(())
        },
    )?;
    ensure!(
        found == promised,
        "the header says {promised} transitions, but there are {found}; is the file cut short?"
    );
    Ok(lts)
}

/// The place just past the line that holds `at`.
fn line_end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |newline| at + newline + 1)
}

/// An LTS without transitions, and how many it should get.
fn header(line: &[u8]) -> Result<(Lts, u64)> {
    let inner = line
        .strip_prefix(b"des")
        .and_then(|rest| rest.trim_ascii().strip_prefix(b"(")?.strip_suffix(b")"));
    let fields: Vec<&[u8]> = inner
        .unwrap_or_default()
        .split(|&byte| byte == b',')
        .collect();
    let counts: Vec<Option<u64>> = fields
        .iter()
        .skip(1)
        .map(|field| parse_number(field))
        .collect();
    let [Some(transitions), Some(states)] = counts[..] else {
        bail!(
            "expected `des (initial,transitions,states)`, found {}",
            excerpt(line)
        );
    };
    ensure!(states > 0, "the header says there are no states");
    Lts::ensure_size(states, transitions)?;
    Ok((
        Lts::new(State(scan::state(fields[0], states as u32)?), states as u32),
        transitions,
    ))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn outcome(
        text: &str,
        pieces: usize,
        piece_bytes: usize,
    ) -> Result<Vec<(u32, String, u32)>, String> {
        let input =
            Input::from_reader("test", Cursor::new(text.to_owned()), &Default::default()).unwrap();
        let lts = read_in_pieces(
            input,
            &crate::model::actions::Hidden::all(&["i"]),
            [pieces, piece_bytes],
            |_| (),
            |whole, piece, ()| whole.append(piece),
        )
        .map_err(|error| format!("{error:#}"))?;
        Ok(lts
            .transitions()
            .map(|(source, step)| {
                (
                    source,
                    format!("{}:{}", step.label.0, lts.name(step.label)),
                    step.target,
                )
            })
            .collect())
    }

    #[test]
    fn the_result_is_the_same_wherever_the_file_is_cut() {
        let good = "\n des (1, 5, 3)  \r\n(0,\"b|a\",1)\n\n( 1 , i , 2 )\n(2,\"a|i(3)|b\",0)\n(2,\"S !P (0, X) !1\",2)\n(0,\"i\",0)";
        let expected = [
            (0, "1:b|a", 1),
            (1, "0:tau", 2),
            (2, "1:b|a", 0),
            (2, "2:S !P (0, X) !1", 2),
            (0, "0:tau", 0),
        ];
        let expected = expected
            .map(|(source, label, target)| (source, label.to_owned(), target))
            .to_vec();
        let bad = good.replace("(2,\"S", "(3,\"S");
        for pieces in 1..5 {
            for piece_bytes in 1..good.len() {
                assert_eq!(outcome(good, pieces, piece_bytes), Ok(expected.clone()));
                assert!(
                    outcome(&bad, pieces, piece_bytes)
                        .unwrap_err()
                        .starts_with("line 7: state 3 is out of range")
                );
            }
        }
    }
}
