export interface Control {
  label: string;
  /** Whether it is a box to tick, which takes no value. */
  isBox: boolean;
  /** A list's options by their values. */
  choices?: Record<string, string>;
}

/** What is quoted and whole commands stay as they are. A flag may have a verb before it and a value after it. */
const PARTS =
  /"(?:[^"\\]|\\.)*"|calla \w+ [^.,]*|(?:\b(add|use|Add) )?(?<![\w-])--([a-z-]+)(?: (?!--)("[^"]*"|\S*[^\s.,]))?/g;
/** Words that go on with the sentence, and are no value of the flag before them. */
const PROSE = /^(and|or|names|chooses|keeps)$/;

/** Rewords a message that names flags of `calla index` to name the controls that stand for them. */
export function nameControls(message: string, controlOf: (flag: string) => Control | undefined): string {
  let previous: string | undefined;
  return message.replace(PARTS, (part, verb?: string, flag?: string, next?: string) => {
    const control = flag === undefined ? undefined : controlOf(flag);
    if (control === undefined) return part;
    const isAlternative = flag === previous && !verb;
    previous = flag;
    const name = `“${control.label}”`;
    const [tick, set] = verb === 'Add' ? ['Tick', 'Set'] : ['tick', 'set'];
    if (control.isBox) return [verb && tick, name, next].filter(Boolean).join(' ');
    if (next === undefined || PROSE.test(next)) return [verb && set, name, next].filter(Boolean).join(' ');
    const value = control.choices?.[next] ?? next;
    if (isAlternative) return value;
    return verb ? `${set} ${name} to ${value}` : `${name}: ${value}`;
  });
}
