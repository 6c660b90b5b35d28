//! The firmware's size, and a bound on its stack, read from the image's Thumb code.
//!
//! A function's frame is all that it pushes and subtracts, on every path at once. An indirect call
//! may reach any function whose address is stored anywhere in the image.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use object::{Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

/// The engine's `MAX_DEPTH`, and the call that finds it reached.
const NESTING: u32 = 7;
/// The one function that may call itself, through others or not.
const RECURSIVE: &str = "5block";
/// What the processor pushes on an exception, with its padding.
const EXCEPTION_FRAME: u32 = 36;

pub struct Usage {
    pub code: u64,
    pub data: u64,
    pub stack: u32,
    pub stack_room: u32,
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { code, data, stack, stack_room } = self;
        write!(
            f,
            "{code} bytes of code and constants, {data} of data, and at most {stack} of {stack_room} bytes of stack"
        )
    }
}

#[derive(Debug, Default, PartialEq)]
struct Function {
    name: String,
    frame: u32,
    callees: BTreeSet<u32>,
    calls_indirectly: bool,
}

pub fn measure(image: &[u8]) -> Result<Usage> {
    let elf = object::File::parse(image).context("the firmware is not an ELF file")?;
    let symbol = |name: &str| {
        let found = elf.symbols().find(|symbol| symbol.name() == Ok(name));
        found
            .map(|symbol| symbol.address() as u32 & !1)
            .with_context(|| format!("the firmware has no `{name}`"))
    };
    let size =
        |kinds: &[SectionKind]| elf.sections().filter(|s| kinds.contains(&s.kind())).map(|s| s.size()).sum();
    let functions = functions(&elf)?;
    let thread = deepest(&functions, symbol("Reset")?, &mut Vec::new(), &mut BTreeMap::new())?;
    let handler = deepest(&functions, symbol("HardFault")?, &mut Vec::new(), &mut BTreeMap::new())?;
    Ok(Usage {
        code: size(&[SectionKind::Text, SectionKind::ReadOnlyData, SectionKind::ReadOnlyString]),
        data: size(&[SectionKind::Data, SectionKind::UninitializedData]),
        stack: thread + EXCEPTION_FRAME + handler,
        stack_room: symbol("_stack_start")? - symbol("_stack_end")?,
    })
}

fn functions(elf: &object::File) -> Result<BTreeMap<u32, Function>> {
    let text = elf.section_by_name(".text").context("the firmware has no code")?;
    let (base, code) = (text.address() as u32, text.data()?);
    // Mapping symbols say where constants lie between the instructions.
    let mapping = |s: object::Symbol| {
        Some((s.address() as u32, s.name().ok().filter(|name| name.starts_with('$'))?.starts_with("$d")))
    };
    let mapping: BTreeMap<_, _> = elf.symbols().filter_map(mapping).collect();
    let is_data = |address: u32| mapping.range(..=address).next_back().is_some_and(|(_, data)| *data);

    let symbols =
        elf.symbols().filter(|s| s.kind() == SymbolKind::Text && s.section_index() == Some(text.index()));
    let starts: BTreeMap<_, _> =
        symbols.map(|s| (s.address() as u32 & !1, s.name().unwrap_or_default().to_owned())).collect();
    let mut functions = BTreeMap::new();
    for (&start, name) in &starts {
        let end = starts.range(start + 1..).next().map_or(base + code.len() as u32, |(next, _)| *next);
        let function = decode(code, base, start..end, is_data).with_context(|| format!("in {name}"))?;
        functions.insert(start, Function { name: name.clone(), ..function });
    }

    let mut stored = BTreeSet::new();
    for section in
        elf.sections().filter(|section| matches!(section.name(), Ok(".text" | ".rodata" | ".data")))
    {
        let words = (section.address() as u32..).step_by(4).zip(section.data()?.chunks_exact(4));
        let words = words.filter(|(address, _)| section.index() != text.index() || is_data(*address));
        let words = words.map(|(_, word)| u32::from_le_bytes([word[0], word[1], word[2], word[3]]));
        stored.extend(
            words.filter(|word| word & 1 == 1 && starts.contains_key(&(word - 1))).map(|word| word - 1),
        );
    }
    // A panic's arguments point to formatting functions, which only `fmt::write` would call.
    if !starts.values().any(|name| name.contains("4core3fmt5write")) {
        stored.retain(|address| !starts[address].contains("3fmt"));
    }
    functions
        .values_mut()
        .filter(|function| function.calls_indirectly)
        .for_each(|function| function.callees.extend(&stored));
    Ok(functions)
}

fn decode(
    code: &[u8],
    base: u32,
    span: std::ops::Range<u32>,
    is_data: impl Fn(u32) -> bool,
) -> Result<Function> {
    let half = |address: u32| {
        let bytes = code.get((address - base) as usize..).and_then(|rest| rest.first_chunk());
        bytes.map_or(0, |bytes| u32::from(u16::from_le_bytes(*bytes)))
    };
    let signed = |value: u32, bits: u32| (value << (32 - bits)) as i32 >> (32 - bits);
    let (mut function, mut at, mut loaded) = (Function::default(), span.start, [None; 16]);
    while at < span.end {
        let (op, pc) = (half(at), at + 4);
        let mut branch = |target: u32, links: bool| {
            // A branch within the function, even a long one by `bl`, is no call.
            if !span.contains(&target) || (links && target == span.start) {
                function.callees.insert(target);
            }
        };
        match op {
            _ if is_data(at) => {}
            0xF000..=0xF7FF if half(at + 2) & 0xD000 == 0xD000 => {
                let (low, sign) = (half(at + 2), op >> 10 & 1);
                let [first, second] = [13, 11].map(|bit| !(low >> bit ^ sign) & 1);
                branch(
                    pc.wrapping_add_signed(signed(
                        sign << 24 | first << 23 | second << 22 | (op & 0x3FF) << 12 | (low & 0x7FF) << 1,
                        25,
                    )),
                    true,
                );
            }
            0xE000..=0xE7FF => branch(pc.wrapping_add_signed(signed((op & 0x7FF) << 1, 12)), false),
            0xB400..=0xB5FF => function.frame += 4 * (op & 0x1FF).count_ones(),
            0xB080..=0xB0FF => function.frame += 4 * (op & 0x7F),
            0x4800..=0x4FFF => {
                let literal = (pc & !3) + 4 * (op & 0xFF);
                loaded[(op >> 8 & 7) as usize] = Some((half(literal) | half(literal + 2) << 16) as i32);
            }
            // `add sp, rN`: a large frame, whose size was loaded just before.
            _ if op & 0xFF87 == 0x4485 => match loaded[(op >> 3 & 15) as usize] {
                Some(step) => function.frame += step.min(0).unsigned_abs(),
                None => bail!("the stack pointer moves by an unknown amount at {at:#x}"),
            },
            // `mov sp, rN`: an epilogue, or the alignment of a frame.
            _ if op & 0xFF87 == 0x4685 => function.frame += 8,
            _ if op & 0xFF87 == 0x4780 => function.calls_indirectly = true,
            _ => {}
        }
        at += if op >= 0xE800 && !is_data(at) { 4 } else { 2 };
    }
    Ok(function)
}

/// The deepest that the stack gets below a function. `path` is the chain of callers.
fn deepest(
    functions: &BTreeMap<u32, Function>,
    address: u32,
    path: &mut Vec<u32>,
    known: &mut BTreeMap<(u32, u32), u32>,
) -> Result<u32> {
    let (&start, function) = functions
        .range(..=address)
        .next_back()
        .with_context(|| format!("a call to {address:#x}, outside the code"))?;
    let is_recursive = |caller: &u32| functions[caller].name.contains(RECURSIVE);
    let nesting = path.iter().filter(|caller| is_recursive(caller)).count() as u32;
    if is_recursive(&start) && nesting == NESTING {
        return Ok(0);
    }
    if let Some(depth) = known.get(&(start, nesting)) {
        return Ok(*depth);
    }
    let since_nesting = path.iter().rev().take_while(|caller| !is_recursive(caller));
    // A panic while logging a panic ends in a breakpoint, so such a cycle is gone round once.
    if since_nesting.clone().any(|caller| *caller == start) {
        ensure!(
            path.iter().any(|caller| functions[caller].name.contains("panic")),
            "{} recurses without a bound",
            function.name
        );
        return Ok(0);
    }
    path.push(start);
    let below = function
        .callees
        .iter()
        .try_fold(0, |most, callee| deepest(functions, *callee, path, known).map(|depth| most.max(depth)))?;
    path.pop();
    known.insert((start, nesting), function.frame + below);
    Ok(function.frame + below)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn function(name: &str, frame: u32, callees: &[u32]) -> Function {
        Function {
            name: name.into(),
            frame,
            callees: callees.iter().copied().collect(),
            calls_indirectly: false,
        }
    }

    fn depth(functions: impl IntoIterator<Item = Function>) -> Result<u32> {
        deepest(&(0..).zip(functions).collect(), 0, &mut Vec::new(), &mut BTreeMap::new())
    }

    #[test]
    fn a_prologue_and_a_call_are_decoded() {
        // push {r4, r7, lr}; sub sp, #16; ldr r6, =-1000; add sp, r6; bl 0x120; the constant
        let halves: [u16; 8] = [0xB590, 0xB084, 0x4E01, 0x44B5, 0xF000, 0xF80A, 0xFC18, 0xFFFF];
        let code: Vec<_> = halves.into_iter().flat_map(u16::to_le_bytes).collect();
        assert_eq!(
            decode(&code, 0x100, 0x100..0x110, |at| at >= 0x10C).unwrap(),
            function("", 12 + 16 + 1000, &[0x120])
        );
    }

    #[test]
    fn the_deeper_branch_counts() {
        assert_eq!(
            depth([function("a", 8, &[1, 2]), function("b", 100, &[]), function("c", 16, &[1])]).unwrap(),
            124
        );
    }

    #[test]
    fn only_the_engine_may_recurse() {
        assert_eq!(depth([function("5block", 10, &[1]), function("call", 1, &[0])]).unwrap(), 11 * NESTING);
        assert!(depth([function("a", 8, &[1]), function("b", 8, &[0])]).is_err());
    }
}
