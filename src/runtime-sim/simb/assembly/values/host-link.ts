/** Moves a batch of words between the host and the banks. The caller has checked every PE and address. */

import { dataRowBytes, pageTableOf, pesPerVault, VECTOR_SHIFT, vaultCount, WORD_SHIFT } from '../vault.js';
import { vectorRow } from './banks.js';
import { wordOf } from './rows.js';

/** `pes` numbers them across the machine. */
export function transfer(toBanks: bool, words: usize, pes: usize, addresses: usize, count: u32): void {
  let firstPe: u32 = 0;
  let table = pageTableOf(0);
  for (let index: u32 = 0; index < count; index++) {
    const pe = u32(wordOf(pes, index));
    if (pe - firstPe >= pesPerVault) {
      firstPe = pe - (pe % pesPerVault);
      table = pageTableOf(pe / pesPerVault);
    }
    const address = wordOf(addresses, index);
    const place = vectorRow(table, address) + ((pe - firstPe) << VECTOR_SHIFT) + (address & 15);
    if (toBanks) store<i32>(place, wordOf(words, index));
    else store<i32>(words + (index << WORD_SHIFT), load<i32>(place));
  }
}

/** Each word fills the vector at its address, in every PE of the machine. */
export function broadcast(words: usize, addresses: usize, count: u32): void {
  for (let vault = 0; vault < vaultCount(); vault++) {
    for (let index: u32 = 0; index < count; index++) {
      const row = vectorRow(pageTableOf(vault), wordOf(addresses, index));
      const vector = i32x4.splat(wordOf(words, index));
      for (let offset: usize = 0; offset < dataRowBytes; offset += 16) v128.store(row + offset, vector);
    }
  }
}
