import { style } from '../terminal/style.js';

/** The end of a command's help. */
export function examples(...commands: string[]): string {
  return `\n${style.bold('Examples:')}\n${commands.map((command) => `  ${command}`).join('\n')}`;
}
