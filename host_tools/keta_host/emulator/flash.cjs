// A flash chip that can be written, which the emulators lack: the boot ROM's flash routines are served from here.
"use strict";

const LINK_REGISTER = 14;
const BREAKPOINT = 0xbe00;
const FIRST_CODE = 0xf0;
const ROUTINES = ["RE", "RP", "IF", "EX", "FC", "CX"]; // erase, program, and four for the bus and its cache
// Typical for the Pico's W25Q16JV: 45 ms to erase 4096 bytes, 0.4 ms to program 256.
const ERASE_NANOS = 45e6 / 4096;
const PROGRAM_NANOS = 0.4e6 / 256;

class Flash {
  constructor(contents, cache) {
    this.cache = cache;
    this.contents = contents;
    this.writes = 0; // erases and programs so far
    this.cutAt = null; // the write in the middle of which power fails
  }

  attach(machine, romFunctions) {
    const { chip } = (this.machine = machine);
    this.cache.flush();
    this.cut = false;
    chip.flash.set(this.contents);
    this.contents = chip.flash.subarray(0, this.contents.length);
    const rom = new Uint16Array(chip.bootrom.buffer);
    for (const [letters, address] of [...romFunctions(rom)]) {
      const routine = ROUTINES.indexOf(String.fromCharCode(letters & 0xff, letters >> 8));
      if (routine >= 0) rom[address >> 1] = BREAKPOINT | (FIRST_CODE + routine);
    }
  }

  // Runs the routine behind a breakpoint and returns to its caller. False if the breakpoint is not one of ours.
  serve(code) {
    const { chip, core, registers } = this.machine;
    const routine = ROUTINES[code - FIRST_CODE];
    if (!routine) return false;
    const [offset, second, third] = registers;
    if (routine === "RE") {
      chip.flash.fill(0xff, offset, offset + this.survivors(second));
      chip.clock.tick(second * ERASE_NANOS);
    } else if (routine === "RP") {
      const count = this.survivors(third);
      for (let i = 0; i < count; i++) chip.flash[offset + i] &= chip.readUint8(second + i);
      chip.clock.tick(third * PROGRAM_NANOS);
    } else if (routine === "FC") this.cache.flush();
    core.PC = registers[LINK_REGISTER] & ~1;
    return true;
  }

  // How many bytes of this write reach the chip.
  survivors(count) {
    this.cut = ++this.writes === this.cutAt;
    return this.cut ? count >> 3 : count;
  }
}

module.exports = { Flash };
