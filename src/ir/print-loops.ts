import type { Stmt } from './loop.js';
import { printShared } from './print.js';

export function printLoops(stmts: readonly Stmt[], indent = ''): string {
  return stmts.flatMap((stmt) => linesOf(stmt, indent)).join('\n');
}

function linesOf(stmt: Stmt, indent: string): string[] {
  if (stmt.kind === 'barrier') return [`${indent}barrier`];
  if (stmt.kind === 'store') {
    const { definitions, texts } = printShared([stmt.value, ...stmt.index]);
    return [...definitions, `${stmt.name}(${texts.slice(1).join(', ')}) = ${texts[0]}`].map((line) => indent + line);
  }
  if (stmt.kind === 'for' && stmt.count) {
    const { definitions, texts } = printShared([stmt.count]);
    const head = [...definitions, `for ${stmt.name} while any lane is below ${texts[0]}:`];
    return [...head.map((line) => indent + line), printLoops(stmt.body, `${indent}  `)];
  }
  const head =
    stmt.kind === 'for'
      ? `${stmt.loop === 'serial' ? '' : `${stmt.loop} `}for ${stmt.name} in [0, ${stmt.extent}):`
      : `on units 0x${stmt.units.toString(16)}, lanes 0b${stmt.lanes.toString(2)}:`;
  return [indent + head, printLoops(stmt.body, `${indent}  `)];
}
