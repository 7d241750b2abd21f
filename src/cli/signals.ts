/** A signal with a listener waits for synchronous work, so an interrupt cannot stop a set of files half-way. */
export function uninterrupted(write: () => void): void {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const wait = (): void => {};
  for (const signal of signals) process.on(signal, wait);
  try {
    write();
  } finally {
    for (const signal of signals) process.off(signal, wait);
  }
}
