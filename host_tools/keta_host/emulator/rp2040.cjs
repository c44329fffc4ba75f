// The Pico's chip, from rp2040js. rp2350.cjs has the same exports.
"use strict";
const { RP2040, USBCDC } = require("rp2040js");
const { cached } = require("./cache.cjs");
const { mendDma } = require("./dma.cjs");
const { heedIfFull, pacePio } = require("./pio.cjs");

const FLASH_START = 0x10000000;
const WATCHDOG = 0x40058000;
const FUNCTION_TABLE = 0x14; // where the ROM keeps the address of its (two letters, address) pairs

function unaligned(address) {
  throw new Error(`an unaligned access to 0x${(address >>> 0).toString(16)}, on which a Cortex-M0+ faults`);
}

const strict = (Chip) =>
  class extends Chip {
    readUint16(address) {
      return address & 1 ? unaligned(address) : super.readUint16(address);
    }
    readUint32(address) {
      return address & 3 ? unaligned(address) : super.readUint32(address);
    }
    writeUint16(address, value) {
      return address & 1 ? unaligned(address) : super.writeUint16(address, value);
    }
    writeUint32(address, value) {
      return address & 3 ? unaligned(address) : super.writeUint32(address, value);
    }
  };

// Returns a function that makes the chip afresh. That takes what to call at a breakpoint and at a watchdog's reset.
function maker(cache, bootRom) {
  const Chip = strict(cached(RP2040, cache));
  return (onBreak, onWatchdog) => {
    const chip = new Chip();
    chip.loadBootrom(new Uint32Array(new Uint8Array(bootRom).buffer));
    chip.onBreak = onBreak;
    chip.findPeripheral(WATCHDOG).onWatchdogTrigger = onWatchdog;
    mendDma(chip, chip.adc.dreq);
    for (const pio of chip.pio) {
      pio.machines.forEach(heedIfFull);
      const start = pacePio(chip, pio, (machine) => (machine.clockDivInt || 0x10000) + machine.clockDivFrac / 256);
      pio.run = () => {
        pio.stopped = true; // so that every write that enables a state machine comes here
        start();
      };
    }
    chip.core.PC = FLASH_START;
    return { chip, core: chip.core, registers: chip.core.registers };
  };
}

// The two letters and the address of each function of the boot ROM, given as 16-bit values.
function* romFunctions(rom) {
  for (let entry = rom[FUNCTION_TABLE / 2] / 2; rom[entry]; entry += 2) yield [rom[entry], rom[entry + 1]];
}

// Erratum E11. The datasheet names the steps at 512, 1536, 2560 and 3584; the wide code is the one below each.
const WIDE_CODE_STEPS = 9;

module.exports = { USBCDC, WIDE_CODE_STEPS, maker, romFunctions };
