// Runs a firmware image on rp2040js. The board and the host are at the other end of the standard
// streams: `../src/rp2040js.rs` describes the messages.

import { Buffer } from "node:buffer";
import { readFileSync, readSync, writeSync } from "node:fs";
import { ConsoleLogger, FIFO, GPIOPinState, LogLevel, RP2040, Simulator } from "rp2040js";
import { startByProbe } from "./probe.js";
import { startFromFlash } from "./usb.js";

/** @typedef {{name: string, send: (bytes: number[]) => void, received: () => Iterable<number>}} Link */
/** @typedef {(chip: RP2040, image: Buffer, runOneSlice: () => void) => Link} Start */

const [PADS, INPUTS, REPLY, PAUSE, OUTPUTS, CONVERT, NAME, EXIT] = [0, 1, 2, 3, 4, 5, 6, 7];
const SLICE_NS = 1e6;
const SYNCHRONISER_CYCLES = 2;

const { clock } = new Simulator();
const chip = new RP2040(clock);
const pio = chip.pio[0];
chip.logger = new ConsoleLogger(LogLevel.Error, true);
let now = 0;

const outbox = Buffer.alloc(1 << 18);
let waiting = 0;

/** @param {number} kind @param {number} value */
function send(kind, value, at = now) {
  outbox.writeUInt32LE(kind, waiting);
  outbox.writeUInt32LE(value >>> 0, waiting + 4);
  waiting = outbox.writeDoubleLE(at, waiting + 8);
  if (![INPUTS, PAUSE, CONVERT, EXIT].includes(kind) && waiting < outbox.length) return;
  for (let sent = 0; sent < waiting; ) sent += writeSync(1, outbox, sent, waiting - sent);
  waiting = 0;
}

const word = Buffer.alloc(4);
function receive() {
  if (readSync(0, word) < 4) process.exit(0);
  return word.readUInt32LE();
}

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

chip.adc.onADCRead = (/** @type {number} */ channel) => {
  send(CONVERT, channel);
  const code = receive();
  clock.createAlarm(() => chip.adc.completeADCRead(code, false)).schedule(2000);
};

let [highs, outputs, hasChanged] = [0, 0, true];
chip.gpio.forEach((pin, index) =>
  pin.addListener((state) => {
    /** @param {number} bits @param {boolean} bit */
    const withBit = (bits, bit) => (bits & ~(1 << index)) | (Number(bit) << index);
    [highs, outputs, hasChanged] = [withBit(highs, state === GPIOPinState.High), withBit(outputs, pin.outputEnable), true];
  }),
);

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
      if (!hasChanged) continue;
      send(OUTPUTS, outputs);
      send(PADS, highs);
      hasChanged = false;
    }
    clock.tick(cycles * period);
  }
}

const image = process.argv[2];
const link = (image.endsWith(".uf2") ? startFromFlash : startByProbe)(chip, readFileSync(image), runOneSlice);
Buffer.from(link.name).forEach((byte) => send(NAME, byte));
for (;;) {
  for (const byte of link.received()) send(REPLY, byte);
  send(PAUSE, 0);
  link.send(Array.from({ length: receive() }, receive));
  runOneSlice();
}
