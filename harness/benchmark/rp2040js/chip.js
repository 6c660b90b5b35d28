// Runs a firmware image on rp2040js. The board and the host are at the other end of the standard
// streams: `../src/rp2040js.rs` describes the messages.

import { Buffer } from "node:buffer";
import { readFileSync, readSync, writeSync } from "node:fs";
import { ConsoleLogger, FIFO, GPIOPinState, LogLevel, RP2040, Simulator } from "rp2040js";

const [PADS, INPUTS, REPLY, PAUSE, EXIT] = [0, 1, 2, 3, 4];
const RAM = 0x2000_0000;
const SLICE_NS = 1e6;
const SYNCHRONISER_CYCLES = 2;

const { clock } = new Simulator();
const chip = new RP2040(clock);
const [pio, ram] = [chip.pio[0], Buffer.from(chip.sram.buffer)];
chip.logger = new ConsoleLogger(LogLevel.Error, true);
let now = 0;

const outbox = Buffer.alloc(1 << 18);
let waiting = 0;

/** @param {number} kind @param {number} value */
function send(kind, value, at = now) {
  outbox.writeUInt32LE(kind, waiting);
  outbox.writeUInt32LE(value >>> 0, waiting + 4);
  waiting = outbox.writeDoubleLE(at, waiting + 8);
  if (kind === PADS || kind === REPLY) return;
  for (let sent = 0; sent < waiting; ) sent += writeSync(1, outbox, sent, waiting - sent);
  waiting = 0;
}

const word = Buffer.alloc(4);
function receive() {
  if (readSync(0, word) < 4) process.exit(0);
  return word.readUInt32LE();
}

// The ELF file's program headers say what goes where. The vector table comes first.
const elf = readFileSync(process.argv[2]);
for (let index = 0; index < elf.readUInt16LE(44); index++) {
  const [kind, offset, , address, size] = [0, 4, 8, 12, 16].map((at) => elf.readUInt32LE(elf.readUInt32LE(28) + 32 * index + at));
  if (kind === 1) elf.copy(ram, address - RAM, offset, offset + size);
}
[chip.core.VTOR, chip.core.SP, chip.core.PC] = [RAM, ram.readUInt32LE(0), ram.readUInt32LE(4) & ~1];

// rp2040js runs PIO apart from the processor, and has neither joined FIFOs nor an input synchroniser.
pio.run = () => {};
pio.machines.slice(0, 3).forEach((machine) => Object.assign(machine, { txFIFO: new FIFO(8) }));
Object.defineProperty(chip, "gpioValues", {
  get() {
    send(INPUTS, 0, now - (SYNCHRONISER_CYCLES * 1e9) / chip.clkSys);
    return receive();
  },
});
// It also takes a state machine for stalled after a restart, and would set TXSTALL again at once.
for (const machine of pio.machines) {
  const restart = machine.restart.bind(machine);
  machine.restart = () => {
    restart();
    pio.txStall = 0;
  };
}
// No part on the I2C bus answers, and the first refusal comes only after the address has been sent.
const refusal = clock.createAlarm(() => chip.i2c[1].completeConnect(false));
chip.i2c[1].onConnect = () => refusal.schedule(25_000);

// The board pulls up the I2C lines, and the line that releases the data bus.
let [pads, padsSent] = [(1 << 26) | (1 << 27) | (1 << 8), -1];
const HIGH = [GPIOPinState.High, GPIOPinState.InputPullUp];
chip.gpio.forEach((pin, index) => pin.addListener((state) => (pads = (pads & ~(1 << index)) | (Number(HIGH.includes(state)) << index))));

// A test image ends with semihosting's SYS_EXIT_EXTENDED, for which r1 points at a reason and a status.
chip.onBreak = () => {
  send(EXIT, chip.readUint32(chip.core.registers[1] + 4));
  process.exit(0);
};

function runOneSlice() {
  for (const end = now + SLICE_NS; now < end; ) {
    const [cycles, period] = [chip.core.executeInstruction(), 1e9 / chip.clkSys];
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (!pio.stopped) pio.step();
      now += period;
      if (pads !== padsSent) send(PADS, (padsSent = pads));
    }
    clock.tick(cycles * period);
  }
}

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
for (;;) {
  while (!replies.isEmpty()) send(REPLY, replies.pop());
  send(PAUSE, 0);
  for (let left = receive(); left > 0; left--) requests.push(receive());
  runOneSlice();
}
