import { CallaError } from '../../../grammar/CallaError.js';
import { type Limits, overLimit } from '../../../grammar/limits.js';

/** Decides which values of a JSON text are records, and takes them. */
export interface RecordSink {
  /**
   * Asked at the start of each value outside a record. `path` holds the keys that lead to it, `inArray` tells
   * whether it is an item, and `opening` is its first character. A value that is not a record is entered.
   */
  isRecord(path: readonly string[], inArray: boolean, opening: string): boolean;
  record(text: string, line: number, path: readonly string[]): void;
}

/** A path is looked at for each value under it, so its keys are cut to this. */
const LONGEST_KEY = 200;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LF = 0x0a;

/** What is being passed over. It may span chunks. */
interface Span {
  role: 'record' | 'key' | 'ignored';
  shape: 'nested' | 'word' | 'comment';
  line: number;
  text: string;
}

/**
 * Cuts the records out of a JSON text of any size, with the line of each. It only follows brackets and strings:
 * `JSON.parse` checks a record, and between records it forgives commas, `//` comments and code fences.
 */
export class JsonSplitter {
  /** The last key outside any record, however long. */
  key = '';
  private line = 1;
  private readonly open: string[] = [];
  private readonly path: string[] = [];
  private expectsKey = false;
  private span: Span | undefined;
  private depth = 0;
  private inString = false;
  private escaped = false;

  constructor(
    private readonly name: string,
    private readonly limits: Limits,
    private readonly sink: RecordSink,
  ) {}

  push(text: string): void {
    for (let at = 0; at < text.length; ) at = this.span ? this.extend(this.span, text, at) : this.step(text, at);
  }

  /** Splits a whole text, and after each chunk hands over what the sink has put in `taken`. */
  async *drain<Item>(chunks: AsyncIterable<Buffer>, taken: Item[]): AsyncGenerator<Item[]> {
    for await (const chunk of chunks) {
      this.push(chunk.toString());
      yield taken.splice(0);
    }
    this.end();
  }

  private end(): void {
    this.push(' ');
    if (this.span?.shape === 'nested') throw this.error('the value that starts here never ends', this.span.line);
    if (this.open.length > 0) throw this.error(`the file ends before its "${this.open.at(-1)}" is closed`);
  }

  /** Takes one character outside any span, or starts a span at it. */
  private step(text: string, at: number): number {
    const char = text[at];
    const parent = this.open.at(-1);
    if (char === '\n') this.line++;
    else if (char === ',') this.expectsKey = parent === '{';
    else if (char === '}' || char === ']') {
      if (this.open.pop() !== (char === '}' ? '{' : '[')) throw this.error(`this "${char}" closes nothing`);
      if (char === '}') this.path.pop();
      this.expectsKey = false;
    } else if (char === '/' || char === '`') return this.begin('ignored', 'comment', at);
    else if (!/[\s:]/.test(char)) {
      const shape = '{["'.includes(char) ? 'nested' : 'word';
      if (this.expectsKey) {
        if (char !== '"') throw this.error('a key in double quotes was expected');
        return this.begin('key', shape, at);
      }
      if (this.sink.isRecord(this.path, parent === '[', char)) return this.begin('record', shape, at);
      if (char !== '{' && char !== '[') {
        if (!parent) throw this.error('an object or an array was expected');
        return this.begin('ignored', shape, at);
      }
      if (this.open.push(char) > this.limits.documentDepth) {
        throw overLimit(this.limits, 'documentDepth', `The nesting at ${this.name} line ${this.line}`);
      }
      this.expectsKey = char === '{';
      if (char === '{') this.path.push('');
    }
    return at + 1;
  }

  private begin(role: Span['role'], shape: Span['shape'], at: number): number {
    this.span = { role, shape, line: this.line, text: '' };
    return at;
  }

  private extend(span: Span, text: string, start: number): number {
    const end = span.shape === 'nested' ? this.endOfNested(text, start) : endOfFlat(span.shape, text, start);
    if (span.shape === 'comment') span.text = (span.text + text.slice(start, start + 3)).slice(0, 3);
    else if (span.role !== 'ignored') span.text += text.slice(start, end < 0 ? undefined : end);
    if (span.text.length > this.limits.documentBytes) {
      throw overLimit(this.limits, 'documentBytes', `The value at ${this.name} line ${span.line}`);
    }
    if (end < 0) return text.length;
    this.span = undefined;
    // The rest of a line is passed over, with any records on it, so one stray character must not be enough.
    if (span.shape === 'comment' && !/^(\/\/|```)/.test(span.text))
      throw this.error(`this "${span.text[0]}" is not JSON, and starts no // comment`);
    if (span.role === 'record') this.sink.record(span.text, span.line, this.path);
    if (span.role === 'key') this.takeKey(span.text);
    return end;
  }

  private takeKey(quoted: string): void {
    try {
      this.key = JSON.parse(quoted);
      this.path[this.path.length - 1] = this.key.slice(0, LONGEST_KEY);
    } catch {
      throw this.error('a key has a broken escape');
    }
    this.expectsKey = false;
  }

  /** The offset just past the string, object or array under way, or -1 if it goes on. */
  private endOfNested(text: string, start: number): number {
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.inString) {
        if (code === LF) throw this.error('a string is not closed on its line');
        if (this.escaped) this.escaped = false;
        else if (code === BACKSLASH) this.escaped = true;
        else if (code === QUOTE) {
          this.inString = false;
          if (this.depth === 0) return at + 1;
        }
      } else if (code === QUOTE) this.inString = true;
      else if (code === LF) this.line++;
      // Setting bit 5 turns square brackets into braces.
      else if ((code | 0x20) === 0x7b) this.depth++;
      else if ((code | 0x20) === 0x7d && --this.depth === 0) return at + 1;
    }
    return -1;
  }

  private error(problem: string, line = this.line): CallaError {
    const remedy = 'Mend the JSON, or copy the file again if it was cut short.';
    return new CallaError('BAD_FILE', `${this.name} line ${line}: ${problem}. ${remedy}`);
  }
}

function endOfFlat(shape: 'word' | 'comment', text: string, start: number): number {
  const end = shape === 'word' ? /[\s,\]}]/g : /\n/g;
  end.lastIndex = start;
  return end.exec(text)?.index ?? -1;
}
