export class FileNames {
  private readonly taken = new Set<string>();

  /** A name that is safe for a file on any system, and not yet taken. */
  take(wanted: string): string {
    const plain =
      wanted
        .replace(/[^A-Za-z0-9_.]+/g, '_')
        .replace(/_(?=\.|$)/g, '')
        .slice(0, 80) || 'kernel';
    let name = plain;
    for (let n = 2; this.taken.has(name.toLowerCase()); n++) name = `${plain}.${n}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
