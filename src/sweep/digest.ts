/** `node:crypto` is fetched only now, since an import of it would slow the start of every user of the API. */
export const digest = (content: string | NodeJS.ArrayBufferView): string =>
  process.getBuiltinModule('node:crypto').createHash('sha256').update(content).digest('hex').slice(0, 16);
