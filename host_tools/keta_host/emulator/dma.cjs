// Two corrections to both emulators' DMA. Without them, a ring that is started again can spin for ever with no time passing.
"use strict";

const FCS = 0x08;
const ASKS_FOR_DMA = 1 << 3;
const CYCLE_NANOS = 8;

function mendDma({ adc, dma }, adcRequest) {
  // The ADC's request falls when it is turned off.
  const write = adc.writeUint32.bind(adc);
  adc.writeUint32 = (offset, value) => {
    write(offset, value);
    if (offset === FCS && !(value & ASKS_FOR_DMA)) dma.clearDREQ(adcRequest);
  };
  // A transfer takes a cycle.
  for (const { transferAlarm } of dma.channels) {
    const schedule = transferAlarm.schedule.bind(transferAlarm);
    transferAlarm.schedule = (nanos) => schedule(Math.max(nanos, CYCLE_NANOS));
  }
}

module.exports = { mendDma };
