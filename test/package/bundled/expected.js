/** What `exercise` gives where nothing is lost. */
export const WHOLE = { found: [['1'], ['2']], pages: [200, 200, 200], isWhole: true, troubles: [] };
