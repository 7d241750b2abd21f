/** The lines of a table as cells, for arrays and for a sweep's results. */

/** Excel's own first line, which names the delimiter. */
export const DELIMITER_HINT = /^"?sep=(.)"?\n/i;

/**
 * Gives nothing if a quote is left open. Where spaces are the delimiter, a run of them is one. A CSV library would want
 * the whole file, or take longer to set up for each line than this takes to read it.
 */
export function splitCells(record: string, delimiter: string): string[] | undefined {
  const pieces = delimiter === ' ' ? record.trim().split(/ +/) : record.split(delimiter);
  if (!record.includes('"')) return pieces;
  const cells: string[] = [];
  for (let start = 0, end = 1; start < pieces.length; start = end++) {
    if (!pieces[start].trimStart().startsWith('"')) {
      cells.push(pieces[start]);
      continue;
    }
    for (let quotes = quotesIn(pieces[start]); quotes % 2 === 1; quotes += quotesIn(pieces[end++])) {
      if (end === pieces.length) return undefined;
    }
    const cell = pieces.slice(start, end).join(delimiter).trim();
    cells.push(cell.endsWith('"') ? cell.slice(1, -1).split('""').join('"') : cell);
  }
  return cells;
}

function quotesIn(text: string): number {
  let quotes = 0;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) quotes++;
  return quotes;
}
