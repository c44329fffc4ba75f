// The Pico 2's chip with one ARM core, from rp2350js, which has its own boot ROM. rp2040.cjs describes the exports.
"use strict";
const path = require("node:path");
const { RP2350, USBCDC } = require("rp2350js");
const { cached } = require("./cache.cjs");
const { mendDma } = require("./dma.cjs");
const { pacePio } = require("./pio.cjs");

const CLOCK = 150e6; // the SDK's choice: rp2350js does not follow the PLL
const FUNCTION_TABLE = 0x14;
const SECURE_ARM = 4; // among the flags of an entry in the ROM's table, each of which adds a 16-bit value to it
const POWER = 0x40018000;
const FORCE_OFF = 4;
const SECOND_CORE = 1 << 24;
const [SYSTEM, PACKAGE, SIXTY_PINS] = [0x40000000, 4, 1]; // a Pico 2 has the smaller package, and rp2350js the larger
const PIO_CONTROL = 0;

// ADDW and SUBW from the PC must round it down to a word.
const wide = require(path.join(path.dirname(require.resolve("rp2350js")), "cortex-m33", "execute-thumb32.js"));
const execute = wide.executeThumb32;
wide.executeThumb32 = (core, address, first, second) => {
  const cycles = execute(core, address, first, second);
  const fromPc = (first & 0xfbff) === 0xf20f || (first & 0xfbff) === 0xf2af;
  if (fromPc && !(second & 0x8000)) core.regs.r[(second >> 8) & 15] -= address & 2;
  return cycles;
};

// A soft reset turns the second core off and on, and waits for the word that its boot ROM then sends.
function answerForSecondCore(chip) {
  const power = chip.findPeripheral(POWER);
  const write = power.writeUint32.bind(power);
  power.writeUint32 = (offset, value) => {
    if (offset !== FORCE_OFF) return write(offset, value);
    if (power.frceOff & SECOND_CORE && !(value & SECOND_CORE)) chip.sio.writeUint32(0x54, 0, 1);
    power.frceOff = value;
  };
}

function pace(chip, pio) {
  const start = pacePio(chip, pio, (machine) => machine.clockDiv / 256 || 0x10000);
  for (const machine of pio.machines) {
    const step = machine.step.bind(machine);
    machine.step = () => {
      machine.curClockPhase = machine.clockDiv - 256; // so that its own divider is always due
      step();
    };
  }
  const write = pio.writeUint32.bind(pio);
  pio.writeUint32 = (offset, value) => {
    write(offset, value);
    if (offset === PIO_CONTROL) start();
  };
}

function maker(cache) {
  const Chip = cached(RP2350, cache);
  return (onBreak, onWatchdog) => {
    const chip = new Chip({ coreArch: "arm" });
    const [core] = chip.core;
    chip.clkSys = CLOCK;
    core.onBreak = onBreak;
    chip.watchdog.onWatchdogTrigger = onWatchdog;
    mendDma(chip, chip.adc.adc_dreq);
    answerForSecondCore(chip);
    const system = chip.findPeripheral(SYSTEM);
    const read = system.readUint32.bind(system);
    system.readUint32 = (offset) => (offset === PACKAGE ? SIXTY_PINS : read(offset));
    for (const pio of chip.pio) pace(chip, pio);
    return { chip, core, registers: core.regs.r };
  };
}

function* romFunctions(rom) {
  const values = (flags) => [...flags.toString(2)].filter((bit) => bit === "1").length;
  for (let entry = rom[FUNCTION_TABLE / 2] / 2; rom[entry]; entry += 2 + values(rom[entry + 1])) {
    const flags = rom[entry + 1];
    if (flags & SECURE_ARM) yield [rom[entry], rom[entry + 2 + values(flags & (SECURE_ARM - 1))]];
  }
}

module.exports = { USBCDC, WIDE_CODE_STEPS: 1, maker, romFunctions };
