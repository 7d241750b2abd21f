import { SourceMapGenerator } from 'source-map';
import type { Span } from '../support/span.js';

/** Maps lines of assembly to the program. It names files without their folders, so a build is the same anywhere. */
export function printSourceMap(
  file: string,
  lines: readonly { readonly line: number; readonly span: Span }[],
  sources: ReadonlyMap<string, string>,
): string {
  const generator = new SourceMapGenerator({ file, skipValidation: true });
  const names = new Map<string, string>();
  for (const [path, text] of sources) {
    const name = path.replace(/^.*[/\\]/, '');
    const unique = [...names.values()].includes(name) ? `${names.size}/${name}` : name;
    names.set(path, unique);
    generator.setSourceContent(unique, text);
  }
  for (const { line, span } of lines) {
    const source = names.get(span.file);
    if (source === undefined) continue;
    generator.addMapping({
      source,
      generated: { line, column: 0 },
      original: { line: span.line, column: span.column - 1 },
    });
  }
  return `${generator.toString()}\n`;
}
