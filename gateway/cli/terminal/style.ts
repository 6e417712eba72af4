import picocolors from 'picocolors';

function hasColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb';
}

/** Colours for stdout and for stderr. They leave text as it is for a pipe, or under `NO_COLOR`. */
export const style = picocolors.createColors(hasColour(process.stdout));
export const errorStyle = picocolors.createColors(hasColour(process.stderr));
