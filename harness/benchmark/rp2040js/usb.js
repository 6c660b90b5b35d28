// What the boot ROM and a computer do for a Pico: a UF2 file goes to flash and is started from there,
// and then the chip is enumerated and used as a serial port. Sections are the RP2040 datasheet's.

import { Buffer } from "node:buffer";

/** @typedef {import("rp2040js").RP2040} RP2040 */

const FLASH = 0x1000_0000;
const SECOND_STAGE_IN_RAM = 0x2004_1f00;
const FLASH_ID = [0xe6, 0x61, 0x44, 0x78, 0x0a, 0xbc, 0xde, 0xf1];
const [DEVICE, CONFIGURATION, STRING, ENDPOINT] = [1, 2, 3, 5];

/** Takes only the blocks that the boot ROM takes (2.8.4.2). @param {RP2040} chip @param {Buffer} file */
function writeFlash(chip, file) {
  for (let at = 0; at < file.length; at += 512) {
    const [first, second, flags, address, size, number, count, family, last] = [0, 4, 8, 12, 16, 20, 24, 28, 508].map((field) => file.readUInt32LE(at + field));
    const isBlock = first === 0x0a32_4655 && second === 0x9e5d_5157 && last === 0x0ab1_6f30;
    const suits = flags === 0x2000 && family === 0xe48b_ff56 && size === 256 && address % 256 === 0;
    if (!isBlock || !suits || number !== at / 512 || count !== file.length / 512) throw new Error(`the boot ROM would not take the block at byte ${at}`);
    chip.flash.set(file.subarray(at + 32, at + 32 + size), address - FLASH);
  }
}

/** The ROM copies the first 256 bytes to RAM, and enters them if their checksum holds (2.8.1.3). @param {RP2040} chip */
function enterSecondStage(chip) {
  let checksum = ~0;
  for (const byte of chip.flash.subarray(0, 252)) {
    checksum ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) checksum = (checksum << 1) ^ (checksum < 0 ? 0x04c1_1db7 : 0);
  }
  if (checksum >>> 0 !== chip.readUint32(FLASH + 252)) throw new Error("the boot ROM would not start this image");
  // RAM holds anything after power-up.
  chip.sram.fill(0xa5).set(chip.flash.subarray(0, 256), SECOND_STAGE_IN_RAM & 0xf_ffff);
  [chip.core.PC, chip.core.SP, chip.core.LR] = [SECOND_STAGE_IN_RAM, SECOND_STAGE_IN_RAM, 0];
}

/** rp2040js has no flash chip behind its SSI. This one knows Read Unique ID. @param {RP2040} chip */
function fitFlashChip(chip) {
  const [ssi, data] = [chip.peripherals[0x18000], 0x60];
  const [read, write] = [ssi.readUint32.bind(ssi), ssi.writeUint32.bind(ssi)];
  /** @type {number[]} */
  const sent = [];
  ssi.writeUint32 = (offset, value) => (offset === data ? void sent.push(value) : write(offset, value));
  ssi.readUint32 = (offset) => (offset === data ? ((sent[0] === 0x4b && FLASH_ID[sent.length - 6]) || 0xff) : read(offset));
}

/** @type {import("./chip.js").Start} */
export function startFromFlash(chip, file, runOneSlice) {
  writeFlash(chip, file);
  enterSecondStage(chip);
  fitFlashChip(chip);

  const usb = chip.usbCtrl;
  /** What each endpoint has sent. @type {number[][]} */
  const received = Array.from({ length: 16 }, () => []);
  /** The room in each endpoint that waits for a packet. @type {Map<number, number>} */
  const waiting = new Map();
  /** @type {number[]} */
  const unsent = [];
  let [wasReset, packets, bulkIn, bulkOut] = [false, 0, -1, -1];
  const deliver = () => {
    const room = waiting.get(bulkOut);
    if (room === undefined || unsent.length === 0) return;
    waiting.delete(bulkOut);
    usb.endpointReadDone(bulkOut, Uint8Array.from(unsent.splice(0, room)));
  };
  usb.onUSBEnabled = () => usb.resetDevice();
  usb.onResetReceived = () => (wasReset = true);
  usb.onEndpointWrite = (endpoint, bytes) => {
    packets++;
    received[endpoint].push(...bytes);
  };
  usb.onEndpointRead = (endpoint, room) => {
    waiting.set(endpoint, room);
    deliver();
  };

  /** @param {() => boolean} isDone @param {string} what */
  function waitFor(isDone, what) {
    for (let slice = 0; !isDone(); slice++) {
      if (slice === 200) throw new Error(`the Pico does not ${what}`);
      runOneSlice();
    }
  }
  /** @param {number} kind @param {number} request @param {number} value */
  function control(kind, request, value, index = 0, length = 0) {
    const before = packets;
    usb.sendSetupPacket(Uint8Array.from([kind, request, value, value >> 8, index, index >> 8, length, 0]));
    waitFor(() => packets > before, `answer request ${request}`);
    runOneSlice();
    return Buffer.from(received[0].splice(0));
  }
  /** @param {number} kind */
  const descriptor = (kind, index = 0) => control(0x80, 6, (kind << 8) | index, kind === STRING ? 0x0409 : 0, 255);

  waitFor(() => wasReset, "connect");
  control(0x00, 5, 1); // SET_ADDRESS
  const [device, configuration] = [descriptor(DEVICE), descriptor(CONFIGURATION)];
  const serial = descriptor(STRING, device[16]).subarray(2).toString("utf16le");
  for (let at = 0; at < configuration.length; at += configuration[at]) {
    const [, kind, address, transfer] = configuration.subarray(at);
    if (kind === ENDPOINT && transfer === 2) [bulkIn, bulkOut] = address & 0x80 ? [address & 0xf, bulkOut] : [bulkIn, address];
  }
  control(0x00, 9, configuration[5]); // SET_CONFIGURATION
  control(0x21, 0x22, 3); // CDC's SET_CONTROL_LINE_STATE, as when a port is opened
  const [vendor, product] = [8, 10].map((at) => device.readUInt16LE(at).toString(16).padStart(4, "0"));
  return {
    name: `${vendor}:${product} ${serial}`,
    send(bytes) {
      unsent.push(...bytes);
      deliver();
    },
    received: () => received[bulkIn].splice(0),
  };
}
