// A board in lock step with pico.py: one JSON request a line on standard input, one reply a line on standard output.
// The chip runs only inside a request, so it costs nothing while nobody waits for it, and it ends with its parent.
"use strict";
const fs = require("node:fs");
const { FlashCache } = require("./cache.cjs");
const { Devices } = require("./devices.cjs");
const { Flash } = require("./flash.cjs");
const { Microphone } = require("./microphone.cjs");

const LINGER_NANOS = 200e3; // after some output, wait this long for more before replying
const SLICE_NANOS = 50e3;
const nothing = () => {};
console.log = console.warn = console.error = nothing; // the emulators remark on each register that they do not model

class Board {
  constructor(kind, bootRom, contents, chargesCache) {
    this.kind = kind;
    this.cache = new FlashCache(chargesCache);
    this.make = kind.maker(this.cache, bootRom);
    this.flash = new Flash(contents, this.cache);
    this.microphone = new Microphone(kind.WIDE_CODE_STEPS);
    this.devices = new Devices();
    this.nanos = 0;
    this.output = [];
    this.boot();
  }

  boot() {
    const onBreak = (code) => {
      if (!this.flash.serve(code)) this.crash();
      else if (this.flash.cut) this.fault = "its power was cut";
    };
    const machine = this.make(onBreak, () => (this.restarting = true));
    const { chip } = machine;
    this.chip = chip;
    this.core = machine.core;
    chip.logger = { debug: nothing, info: nothing, warn: nothing, error: nothing };
    this.flash.attach(machine, this.kind.romFunctions);
    this.microphone.attach(chip);
    this.fault = null;
    this.restarting = this.connected = false;
    this.input = Buffer.alloc(0);
    this.console = new this.kind.USBCDC(chip.usbCtrl);
    this.devices.attach(chip, this.console);
    this.console.onDeviceConnected = () => (this.connected = true);
    this.console.onSerialData = (data) => data.length && this.output.push(Buffer.from(data));
  }

  crash(cause) {
    this.fault = `it crashed at address 0x${this.core.PC.toString(16)}` + (cause ? `: ${cause}` : "");
  }

  // Hands the console what it has room for. Queuing first and sending last makes whole USB packets.
  feedConsole() {
    const queue = this.console.txFIFO;
    const count = this.connected ? Math.min(this.input.length, queue.size - queue.itemCount) : 0;
    if (!count) return;
    for (let i = 0; i < count - 1; i++) queue.push(this.input[i]);
    this.console.sendSerialByte(this.input[count - 1]);
    this.input = this.input.subarray(count);
  }

  slice() {
    const { core, cache } = this;
    const { clock, clkSys } = this.chip;
    const start = clock.nanos;
    const end = start + SLICE_NANOS;
    const cycleNanos = 1e9 / clkSys;
    while (clock.nanos < end && !this.fault) {
      if (!core.waiting) clock.tick((core.executeInstruction() + cache.collect()) * cycleNanos);
      else clock.tick(clock.nextAlarm ? Math.min(clock.nanosToNextAlarm, end - clock.nanos) : end - clock.nanos);
    }
    this.nanos += clock.nanos - start;
    if (this.restarting) this.boot();
  }

  run(nanos, untilOutput) {
    const limit = this.nanos + nanos;
    let end = limit;
    while (this.nanos < end && !this.fault) {
      const packets = this.output.length;
      this.feedConsole();
      try {
        this.slice();
      } catch (error) {
        this.crash(error.message);
      }
      if (untilOutput && this.output.length > packets) end = Math.min(limit, this.nanos + LINGER_NANOS);
    }
  }
}

const bytes = (text) => Buffer.from(text, "base64");
let board;

function answer(request) {
  if (request.chip) {
    board = new Board(require(`./${request.chip}.cjs`), bytes(request.bootRom), bytes(request.flash), request.cache);
  }
  if (request.reflash) board.flash.contents = bytes(request.reflash);
  if (request.powerCycle) board.boot();
  if (request.cutAt) board.flash.cutAt = board.flash.writes + request.cutAt;
  if (request.microphone) board.microphone.wire(request.microphone);
  if (request.converter) Object.assign(board.microphone.converter, request.converter);
  if ("i2c" in request) board.devices.i2cAddress = request.i2c;
  if (request.drive) board.chip.gpio[request.drive.pin].setInputValue(request.drive.high);
  if (request.play) board.microphone.play(bytes(request.play), request.rate, request.channel);
  if (request.input) board.input = Buffer.concat([board.input, bytes(request.input)]);
  if (request.nanos) board.run(request.nanos, request.untilOutput);
  return {
    output: Buffer.concat(board.output.splice(0)).toString("base64"),
    nanos: board.nanos,
    connected: board.connected,
    fault: board.fault,
    writes: board.flash.writes,
    sent: board.devices.take(),
    unplayed: board.microphone.unplayed,
    flash: request.dump ? Buffer.from(board.flash.contents).toString("base64") : undefined,
  };
}

function* requests() {
  const block = Buffer.alloc(1 << 16);
  let line = "";
  for (let count; (count = fs.readSync(0, block)); ) {
    line += block.toString("latin1", 0, count);
    if (block[count - 1] === 10) {
      yield JSON.parse(line);
      line = "";
    }
  }
}

for (const request of requests()) fs.writeFileSync(1, JSON.stringify(answer(request)) + "\n");
