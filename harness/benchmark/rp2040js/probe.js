// What a debug probe does for the chip: it loads an ELF file into RAM, and carries frames over RTT.

import { Buffer } from "node:buffer";

const RAM = 0x2000_0000;

/** @type {import("./chip.js").Start} */
export function startByProbe(chip, elf, runOneSlice) {
  const ram = Buffer.from(chip.sram.buffer);
  // The ELF file's program headers say what goes where. The vector table comes first.
  for (let index = 0; index < elf.readUInt16LE(44); index++) {
    const [kind, offset, , address, size] = [0, 4, 8, 12, 16].map((at) => elf.readUInt32LE(elf.readUInt32LE(28) + 32 * index + at));
    if (kind === 1) elf.copy(ram, address - RAM, offset, offset + size);
  }
  [chip.core.VTOR, chip.core.SP, chip.core.PC] = [RAM, ram.readUInt32LE(0), ram.readUInt32LE(4) & ~1];

  /** RTT's channels follow a header of 24 bytes, and take 24 each. @param {number} channel */
  function ring(channel) {
    const at = ram.indexOf("SEGGER RTT\0\0\0\0\0\0\x02") + 24 * (channel + 1);
    const [start, size] = [ram.readUInt32LE(at + 4) - RAM, ram.readUInt32LE(at + 8)];
    /** The place of the next byte, for the offset in this field. @param {number} field */
    const advance = (field) => {
      const offset = ram.readUInt32LE(at + field);
      ram.writeUInt32LE((offset + 1) % size, at + field);
      return start + offset;
    };
    return {
      isEmpty: () => ram.readUInt32LE(at + 12) === ram.readUInt32LE(at + 16),
      push: (/** @type {number} */ byte) => (ram[advance(12)] = byte),
      pop: () => ram[advance(16)],
    };
  }

  for (let slice = 0; slice < 20; slice++) runOneSlice();
  const [replies, requests] = [ring(1), ring(2)];
  return {
    name: "RTT",
    send: (bytes) => bytes.forEach(requests.push),
    *received() {
      while (!replies.isEmpty()) yield replies.pop();
    },
  };
}
