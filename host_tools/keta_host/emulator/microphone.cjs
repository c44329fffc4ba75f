// A microphone on an ADC input, or on I2S or PDM pins. A sound starts when the board next takes a sample and then goes
// by the clock, so a board that samples too slowly, or stops for a while, misses some of it as a real one would.
"use strict";
const { Converter, between } = require("./analog.cjs");

const ADC_CONTROL = 0;
const FREE_RUNNING = 8;
const [LOW, HIGH] = [0, 1]; // of a pin's states

class Microphone {
  constructor(wideSteps) {
    this.converter = new Converter(wideSteps);
    this.sound = new Int16Array(0);
    this.rate = 1;
    this.start = null; // in the chip's nanoseconds
    this.channel = 0; // of the ADC
    this.pins = null; // { sck, ws, sd, right, early } or { clock, data }, in place of the ADC
  }

  attach(chip) {
    this.sound = this.sound.subarray(this.position);
    this.start = null;
    this.chip = chip;
    const { adc } = chip;
    const convert = adc.onADCRead;
    adc.onADCRead = (channel) => {
      if (!this.pins && channel === this.channel) adc.channelValues[channel] = this.reading();
      convert(channel);
    };
    const write = adc.writeUint32.bind(adc);
    adc.writeUint32 = (offset, value) => {
      // Readings start on a sample of the sound, so that a test can know them exactly.
      if (offset === ADC_CONTROL && this.start !== null) this.start = chip.clock.nanos - (this.position * 1e9) / this.rate;
      write(offset, value);
    };
    if (this.pins) this.wire(this.pins);
  }

  wire(pins) {
    this.pins = pins;
    if ("sck" in pins) this.wireI2s(pins);
    else this.wirePdm(pins);
  }

  // A word goes out top bit first, from the rising clock edge that sees word select change. An INMP441 changes its data
  // on the falling edge that follows, and an SPH0645 (`early`) at once.
  wireI2s(pins) {
    const [sck, ws, sd] = [pins.sck, pins.ws, pins.sd].map((pin) => this.chip.gpio[pin]);
    let sending = null;
    let word = 0;
    sck.addListener((state) => {
      if (this.pins !== pins) return;
      const rising = state === HIGH;
      if (rising && (ws.value === HIGH) !== sending) {
        sending = ws.value === HIGH;
        word = sending === pins.right ? this.sample() << 16 : 0;
      }
      if (rising !== pins.early) return;
      if (word < 0 !== sd.rawInputValue) sd.setInputValue(word < 0);
      word <<= 1;
    });
  }

  // A second-order sigma-delta modulator, whose range is twice that of the samples so that it stays stable.
  wirePdm(pins) {
    const data = this.chip.gpio[pins.data];
    let first = 0;
    let second = 0;
    this.chip.gpio[pins.clock].addListener((state) => {
      if (this.pins !== pins || state !== LOW) return;
      const fed = second < 0 ? -65536 : 65536;
      first += this.sample() - fed;
      second += first - fed;
      if (fed > 0 !== data.rawInputValue) data.setInputValue(fed > 0);
    });
  }

  sample() {
    this.start ??= this.chip.clock.nanos;
    return this.sound[this.position] ?? 0;
  }

  // A lone reading, as when the microphone is opened, starts no sound.
  reading() {
    if (this.start === null && !(this.chip.adc.cs & FREE_RUNNING)) return this.converter.reading(0);
    this.start ??= this.chip.clock.nanos;
    return this.converter.reading(between(this.sound, this.elapsed));
  }

  // In samples of the sound.
  get elapsed() {
    return this.start === null ? 0 : ((this.chip.clock.nanos - this.start) * this.rate) / 1e9;
  }

  get position() {
    return Math.round(this.elapsed);
  }

  get unplayed() {
    return Math.max(this.sound.length - this.position, 0);
  }

  // Queues samples behind those still to be played.
  play(bytes, rate, channel) {
    const more = new Int16Array(new Uint8Array(bytes).buffer);
    const kept = this.unplayed ? this.sound : new Int16Array(0);
    if (!kept.length) this.start = null;
    this.sound = new Int16Array(kept.length + more.length);
    this.sound.set(kept);
    this.sound.set(more, kept.length);
    this.rate = rate;
    this.channel = channel;
  }
}

module.exports = { Microphone };
