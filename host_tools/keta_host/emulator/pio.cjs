// Steps state machines from the chip's clock and their dividers. rp2040js would use a timer of the PC, and rp2350js
// would look at every one in every cycle.
"use strict";

const BATCH = 32; // cycles of a state machine at a time: too few to fill a FIFO with I2S words

// rp2040js heeds the condition of `push iffull` only with autopush on, and CircuitPython's PDMIn has that off.
function heedIfFull(machine) {
  const execute = machine.executeInstruction.bind(machine);
  machine.executeInstruction = (opcode) => {
    const idle = (opcode & 0xe0c0) === 0x8040 && machine.inputShiftCount < machine.pushThreshold;
    execute(idle ? (opcode & 0x1f00) | 0xa042 : opcode); // a nop with the same side-set and delay
  };
}

// Returns what to call when a state machine may have been enabled.
function pacePio(chip, pio, dividerOf) {
  const alarms = pio.machines.map((machine) => {
    const alarm = chip.clock.createAlarm(() => {
      if (!machine.enabled) return;
      let cycles = 0;
      while (cycles < BATCH) {
        const before = machine.cycles;
        machine.step();
        pio.checkChangedPins();
        cycles += Math.max(machine.cycles - before, 1);
      }
      alarm.schedule((cycles * dividerOf(machine) * 1e9) / chip.clkSys);
    });
    return alarm;
  });
  return () => alarms.forEach((alarm) => alarm.schedule(0));
}

module.exports = { heedIfFull, pacePio };
