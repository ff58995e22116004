import { readStartTag, type StartTag } from './tags';
import { malformed, unescapeXml, XmlError } from './text';

const SLASH = 0x2f;
const EXCLAMATION = 0x21;
const QUESTION = 0x3f;
const OPENER = 0x3c;
const MOST_REMEMBERED = { tags: 8192, length: 512 };
const INCOMPLETE = -1;
const CDATA = '<![CDATA[';
const TAG_END_OR_QUOTE = /[>"']/g;

let sharedTags = new Map<string, StartTag>();

/** Short replies would spend most of their time on tags that the last one had too. Each starts with room for its own. */
function tagsOfEarlierDocuments(): Map<string, StartTag> {
  if (sharedTags.size > MOST_REMEMBERED.tags / 2) sharedTags = new Map();
  return sharedTags;
}

export interface TokenHandler {
  /** The spelling of a whole element that was read before, and that may well be what this tag begins. */
  expect(tag: StartTag): string | null;
  /** The expected element stands here again. This takes the place of all its tokens. */
  repeat(): void;
  open(tag: StartTag): void;
  text(text: string): void;
  /** With the element's spelling, unless it spans chunks. */
  close(source: string | null): void;
}

/**
 * Splits XML without a DTD into tags and text, and checks that they nest.
 * A reply repeats a few hundred tags millions of times, so each spelling is read once and then only recognised.
 */
export class Tokenizer {
  /** How many characters came before the start tag that the handler is given, or up to the end of the element. */
  position = 0;
  private readonly known = tagsOfEarlierDocuments();
  private readonly open: StartTag[] = [];
  private readonly openedAt: number[] = [];
  private lastClosed: StartTag | null = null;
  private unread = '';
  private retryAtLength = 0;

  constructor(private readonly handler: TokenHandler) {}

  write(chunk: string): void {
    // Joined, not added: V8 reads a flat string much faster.
    this.unread = this.retryAtLength > chunk.length ? this.unread + chunk : [this.unread, chunk].join('');
    if (this.unread.length >= this.retryAtLength) this.read();
  }

  end(): void {
    this.read();
    if (this.open.length > 0 || this.unread.includes('<')) throw malformed('it ends too early');
    this.takeText(this.unread);
  }

  private read(): void {
    const { unread: text, position: offset } = this;
    const isPlain = !text.includes('&') && !text.includes('\r') && !text.includes(']]>');
    let at = 0;
    while (at < text.length) {
      if (text.charCodeAt(at) !== OPENER) {
        const end = text.indexOf('<', at);
        if (end < 0) break;
        const run = text.slice(at, end);
        this.takeText(isPlain ? run : readText(run));
        at = end;
      }
      if (at + 1 === text.length) break;
      this.position = offset + at;
      const kind = text.charCodeAt(at + 1);
      let next;
      if (kind === SLASH) next = this.endTag(text, at);
      else if (kind === EXCLAMATION || kind === QUESTION) next = this.section(text, at);
      else next = this.startTag(text, at);
      if (next === INCOMPLETE) break;
      at = next;
    }
    this.position = offset + at;
    this.unread = text.slice(at);
    // A token that spans many chunks is not searched again for each.
    this.retryAtLength = 2 * this.unread.length;
  }

  private takeText(text: string): void {
    if (this.open.length > 0) this.handler.text(text);
    else if (/[^ \t\r\n]/.test(text)) throw malformed('it has text outside the root element');
  }

  private startTag(text: string, at: number): number {
    const { open, lastClosed } = this;
    const parent = open.length > 0 ? open[open.length - 1] : undefined;
    if (!parent && lastClosed) throw malformed('it has more than one root element');
    let tag = lastClosed ? lastClosed.sibling : parent?.firstChild;
    if (!tag || !standsAt(text, at, tag.source)) {
      tag = this.lookUp(text, at);
      if (!tag) return INCOMPLETE;
      // Only remembered tags are linked, or a chain of guesses could hold every tag of a reply.
      if (this.hasRoomFor(tag)) {
        if (lastClosed) lastClosed.sibling = tag;
        else if (parent) parent.firstChild = tag;
      }
    }
    const expected = this.handler.expect(tag);
    if (expected !== null && standsAt(text, at, expected)) {
      this.lastClosed = tag;
      this.position += expected.length;
      this.handler.repeat();
      return at + expected.length;
    }
    this.handler.open(tag);
    if (tag.endTag === null) {
      this.lastClosed = tag;
      this.position += tag.source.length;
      this.handler.close(tag.source);
    } else {
      this.lastClosed = null;
      open.push(tag);
      this.openedAt.push(this.position);
    }
    return at + tag.source.length;
  }

  private lookUp(text: string, at: number): StartTag | null {
    const remembered = this.known.get(text.slice(at, text.indexOf('>', at) + 1));
    if (remembered) return remembered;
    const end = endOfTag(text, at);
    if (end === INCOMPLETE) return null;
    const source = text.slice(at, end);
    const tag = this.known.get(source) ?? readStartTag(source);
    if (this.hasRoomFor(tag)) this.known.set(tag.source, tag);
    return tag;
  }

  private hasRoomFor({ source }: StartTag): boolean {
    return this.known.size < MOST_REMEMBERED.tags && source.length <= MOST_REMEMBERED.length;
  }

  private endTag(text: string, at: number): number {
    const tag = this.open[this.open.length - 1];
    if (!tag?.endTag) throw malformed('it closes an element that is not open');
    let end = at + tag.endTag.length;
    if (!standsAt(text, at, tag.endTag)) {
      end = text.indexOf('>', at) + 1;
      if (end === 0) return INCOMPLETE;
      const expected = tag.endTag.slice(0, -1);
      const closesIt = text.startsWith(expected, at) && /^[ \t\r\n]*>$/.test(text.slice(at + expected.length, end));
      if (!closesIt) throw malformed('an element is closed under another name');
    }
    this.open.pop();
    this.position += end - at;
    this.lastClosed = tag;
    const start = end - (this.position - (this.openedAt.pop() ?? 0));
    this.handler.close(start < 0 ? null : text.slice(start, end));
    return end;
  }

  /** A comment, a processing instruction or a CDATA section. */
  private section(text: string, at: number): number {
    if (text.startsWith('<?', at)) return after(text, '?>', at + 2);
    if (text.startsWith('<!--', at)) return endOfComment(text, at);
    if (text.length - at < CDATA.length) return INCOMPLETE;
    if (text.startsWith('<!DOCTYPE', at)) {
      throw new XmlError('The reply has a document type declaration, which is refused.');
    }
    if (!text.startsWith(CDATA, at) || this.open.length === 0) throw malformed('it has a stray "<!"');
    const end = after(text, ']]>', at + CDATA.length);
    if (end !== INCOMPLETE) this.handler.text(withLineFeeds(text.slice(at + CDATA.length, end - ']]>'.length)));
    return end;
  }
}

function standsAt(text: string, at: number, expected: string): boolean {
  return text.slice(at, at + expected.length) === expected;
}

function after(text: string, mark: string, from: number): number {
  const found = text.indexOf(mark, from);
  return found < 0 ? INCOMPLETE : found + mark.length;
}

function endOfComment(text: string, at: number): number {
  const dashesEnd = after(text, '--', at + '<!--'.length);
  if (dashesEnd === INCOMPLETE || dashesEnd === text.length) return INCOMPLETE;
  if (text[dashesEnd] !== '>') throw malformed('a comment holds "--"');
  return dashesEnd + 1;
}

/** The value of an attribute may hold a `>`. */
function endOfTag(text: string, at: number): number {
  for (let from = at; from !== INCOMPLETE;) {
    TAG_END_OR_QUOTE.lastIndex = from;
    const mark = TAG_END_OR_QUOTE.exec(text)?.[0];
    if (!mark) break;
    if (mark === '>') return TAG_END_OR_QUOTE.lastIndex;
    from = after(text, mark, TAG_END_OR_QUOTE.lastIndex);
  }
  return INCOMPLETE;
}

function readText(run: string): string {
  if (run.includes(']]>')) throw malformed('it has a stray "]]>"');
  return unescapeXml(withLineFeeds(run));
}

function withLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}
