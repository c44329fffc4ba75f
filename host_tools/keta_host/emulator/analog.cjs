// From a sound to the ADC's reading: an amplified microphone with no filter, and a converter with the chip's wide codes.
"use strict";

const MAX9814_REST = 1551.5; // 1.25 V of 3.3, in steps
const REACH = 16; // samples on each side that make up a value between two

// The value of a sound at any position, with nothing added above half its rate.
function between(sound, position) {
  const nearest = Math.round(position);
  if (Math.abs(position - nearest) < 1e-3) return sound[nearest] ?? 0;
  let sum = 0;
  let sine = Math.sin(Math.PI * (position - (nearest - REACH))) / Math.PI;
  for (let index = nearest - REACH; index <= nearest + REACH; index++, sine = -sine) {
    const distance = position - index;
    sum += (((sound[index] ?? 0) * sine) / distance) * (1 - (distance / (REACH + 1)) ** 2) ** 3;
  }
  return sum;
}

class Converter {
  constructor(wideSteps) {
    this.wideSteps = wideSteps; // the width of codes 511, 1535, 2559 and 3583
    this.rest = MAX9814_REST;
  }

  // A 16-bit sample spans the converter's range.
  reading(sample) {
    let code = Math.floor(this.rest + sample / 16);
    for (let wide = 511; wide < 4096 && code > wide; wide += 1024) code = Math.max(code - this.wideSteps + 1, wide);
    return Math.min(Math.max(code, 0), 4095);
  }
}

module.exports = { Converter, between };
