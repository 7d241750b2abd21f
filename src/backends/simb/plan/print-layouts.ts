import { LEVELS, type Tiling } from './grid.js';

export function printLayouts(tilings: ReadonlyMap<string, Tiling>): string {
  return [...tilings]
    .flatMap(([name, { grid, axes, replicated }]) => {
      if (replicated) return `${name}: a copy in every lane`;
      const along = axes.flatMap(({ dim, origin, tile, spacing, rounds, tiles }, axis) => {
        if (dim < 0) return [];
        const { counts, lanes } = grid.axes[axis];
        const over = [...LEVELS.map((level) => `${counts[level]} ${level}`), ...(lanes > 1 ? [`${lanes} lanes`] : [])];
        const notes = [
          ...(spacing > 1 ? [`one position in ${spacing}`] : []),
          ...(rounds > 1 ? [`${rounds} rounds`] : []),
          ...(grid.packed && axis === grid.laneAxis ? ['4 points a vector'] : []),
        ];
        return [
          `  dimension ${dim}: tiles ${tiles.min} to ${tiles.max} of ${tile} from ${origin}`,
          `over ${over.join(' x ')}`,
          ...notes,
        ].join(', ');
      });
      return along.length > 0 ? [`${name}:`, ...along] : `${name}: in the first PE`;
    })
    .join('\n');
}
