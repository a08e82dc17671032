// Node names, each on the first side of its node where it covers no other name or node.

const HALF_LETTER = 3.4; // In pixels, roughly. Measuring would make the browser lay out each name.
const CELL = 7;

function* cells(x, y, halfWidth) {
  for (
    let column = Math.round((x - halfWidth) / CELL);
    column <= Math.round((x + halfWidth) / CELL);
    column++
  ) {
    for (const row of [Math.floor(y / CELL), Math.ceil(y / CELL)]) yield column * 4096 + row;
  }
}

/** `nodes` maps each id to its `element` and where it is `at`. */
export function placeNames(nodes, [width, height]) {
  const inView = [...nodes].filter(
    ([, { at }]) => at[0] > -50 && at[0] < width + 50 && at[1] > -20 && at[1] < height + 20,
  );
  const taken = new Set(inView.flatMap(([, { at }]) => [...cells(...at, 3)]));
  for (const [id, { at, element }] of inView) {
    const half = HALF_LETTER * id.length;
    const covered = ([dx, dy]) => [...cells(at[0] + dx, at[1] + dy, half)];
    const side = [
      [0, -15],
      [0, 16],
      [half + 13, 0],
      [-half - 13, 0],
    ].find((each) => !covered(each).some((cell) => taken.has(cell)));
    if (side) for (const cell of covered(side)) taken.add(cell);
    element.classList.toggle("unnamed", !side);
    const [dx, dy] = side ?? [0, -15];
    element.lastChild.setAttribute("x", dx);
    element.lastChild.setAttribute("y", dy + 4);
  }
}
