import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { requestEnvelope } from '../../src/protocols/vim25/envelope';
import { pageTally } from '../../src/protocols/vim25/page-tally';
import { displayName, MoRef } from '../../src/protocols/vim25/values';
import type { XmlElement } from '../../src/protocols/xml/element';
import { parseXml, XmlError } from '../../src/protocols/xml/parse';

const parse = (text: string) => parseXml([Buffer.from(text)]);

function cut(document: string, size: number): Buffer[] {
  const bytes = Buffer.from(document);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));
}

interface Tree {
  name: string;
  x: string | undefined;
  text: string;
  children: Tree[];
}

function treeOf(element: XmlElement): Tree {
  const { name, text, children } = element;
  return { name, x: element.attribute('x'), text, children: children.map(treeOf) };
}

function readWithSaxes(document: string) {
  const open: Tree[] = [{ name: '', x: undefined, text: '', children: [] }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const tree = { name: name.replace(/^p:/, ''), x: attributes.x, text: '', children: [] };
    open[0].children.push(tree);
    open.unshift(tree);
  });
  parser.on('text', (text) => (open[0].text += text));
  parser.on('cdata', (text) => (open[0].text += text));
  parser.on('closetag', () => open.shift());
  try {
    parser.write(document).close();
    return open[0].children[0];
  } catch {
    return 'refused';
  }
}

const SOUND = [
  ...['<a>1</a>', '<ab>2</ab >', '<p:a/>', '<a />', '<é x="1"><a/><ab/></é>', `<a x='">'\ny = "/>"></a\n>`],
  ...['<a x="&lt;&#10;\r\n\t"/>', '<![CDATA[<&amp;\r\n]]>', '<!-- <a> -->', '<?pi <a>?>'],
  ...['é😀', ' ', '\r', '\n', '&#13;', '&amp;lt;', '&#x1F600;', '>', '"'],
];
const RISKY = [
  ...['<a>', '</a>', '</ab>', '</r>', '<r>', '<', '&', '&e;', '&#;', '</>', '<1/>', '<!a>', ']]>', '<!--', '<![CDATA['],
  ...['<a x/>', '<a x=1/>', '<a x="1"y="2"/>', '<a x="1" x="2"/>', '<a x="<"/>', '<a x="&"/>', '<a/ >', '<a x="'],
];

describe('XML', () => {
  it('reads and refuses what saxes does, in chunks of any size', async () => {
    const piece = fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...SOUND) }, fc.constantFrom(...RISKY));
    const ending = fc.constantFrom('</r>', '</r>', '</r>\r\n<!-- -->\n', '</r>x', '</r', '');
    const sizes = fc.integer({ min: 1, max: 60 });
    const agrees = fc.asyncProperty(fc.array(piece), ending, sizes, async (pieces, end, size) => {
      const document = `<?xml version="1.0"?>\n<r>${pieces.join('')}${end}`;
      const chunks = cut(document, size);
      const read = await parseXml(chunks).then(treeOf, (error: unknown) => error instanceof XmlError && 'refused');
      expect(read).toEqual(readWithSaxes(document));
    });
    await fc.assert(agrees, { numRuns: 400, seed: 1 });
  });

  it('tells apart rows that are nearly alike, wherever the chunks are cut', async () => {
    const leaf = fc.constantFrom(
      '<a>1</a>',
      '<a>12</a>',
      '<a/>',
      '<a x="1">1</a>',
      '<ab>1</ab>',
      '<a><a>1</a></a>',
      ' ',
    );
    const group = fc.array(leaf, { maxLength: 2 }).map((leaves) => `<g>${leaves.join('')}</g>`);
    const row = fc.array(fc.oneof(group, leaf), { maxLength: 3 }).map((parts) => `<row>${parts.join('')}</row>`);
    const table = fc
      .array(row, { minLength: 1, maxLength: 3 })
      .chain((kinds) => fc.array(fc.constantFrom(...kinds), { minLength: 2 }));
    const agrees = fc.asyncProperty(table, fc.integer({ min: 1, max: 400 }), async (rows, size) => {
      const document = `<r>${rows.join('')}</r>`;
      const taken: XmlElement[] = [];
      await parseXml(cut(document, size), { name: 'row', depth: 1, take: (element) => taken.push(element) });
      expect(treeOf(await parseXml(cut(document, size)))).toEqual(readWithSaxes(document));
      expect(readWithSaxes(document)).toHaveProperty('children', taken.map(treeOf));
    });
    await fc.assert(agrees, { numRuns: 400, seed: 1 });
  });

  it('builds once what two rows spell alike', async () => {
    const [first, second] = (await parse('<r><b><a>1</a><c>x</c></b><b><a>2</a><c>x</c></b></r>')).children;
    expect(second.child('c')).toBe(first.child('c'));
  });

  it('takes nothing from a document that was read before, or is read meanwhile', async () => {
    const documents = ['<r><a x="1">one</a><b/></r>', '<r><a x="1">two</a><b x="2"/></r>', '<r><b>3</b><a/></r>'];
    await expect(parse('<r><a x="1">cut')).rejects.toThrow(XmlError);
    const roots = await Promise.all(documents.map((document) => parseXml(cut(document, 3))));
    expect(roots.map(treeOf)).toEqual(documents.map(readWithSaxes));
  });

  it('reads more different tags than it remembers', async () => {
    const values = Array.from({ length: 10_000 }, (_, n) => String(n));
    const root = await parse(`<r>${values.map((value) => `<a x="${value}"/>`).join('')}</r>`);
    expect(root.children.map((child) => child.attribute('x'))).toEqual(values);
  });

  it('repairs bad text the same wherever the chunks are cut', async () => {
    const bytes = Buffer.concat([
      Buffer.from('\uFEFF<a> é😀'),
      Buffer.from([0xff, 0x01]),
      Buffer.from('&#x1B;&#233;&amp; </a>'),
    ]);
    for (let at = 0; at <= bytes.length; at++) {
      const root = await parseXml([bytes.subarray(0, at), bytes.subarray(at)]);
      expect(root.text).toBe(' é😀\uFFFD\uFFFD\uFFFDé& ');
    }
  });

  it.each([
    ['is cut short', '<a><b>1</b>', /not well-formed/],
    ['has a DTD', '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', /document type/],
    ['is nested without end', '<a>'.repeat(5000), /too deeply/],
  ])('refuses a reply that %s', async (_, text, message) => {
    await expect(parse(text)).rejects.toThrow(message);
  });

  it('bounds what the tree holds, which is not what a sink has taken', async () => {
    const chunks = ['<a>', ...Array<string>(20).fill('<b><c>0123456789</c></b>'), '</a>'].map((text) =>
      Buffer.from(text),
    );
    const most = { elements: 10, characters: 100 };
    const sink = { name: 'b', depth: 1, take: jest.fn() };
    await parseXml(chunks, sink, most);
    expect(sink.take).toHaveBeenCalledTimes(20);
    await expect(parseXml(chunks, undefined, { ...most, elements: 99 })).rejects.toThrow('100 characters');
    await expect(parseXml(chunks, undefined, { ...most, characters: 999 })).rejects.toThrow('10 elements');
  });

  it('gives a sink the elements of a holder that is spelt as the one before it', async () => {
    const sink = { name: 'c', depth: 2, take: jest.fn() };
    await parseXml([Buffer.from('<a><b><c>1</c></b><b><c>1</c></b></a>')], sink);
    expect(sink.take).toHaveBeenCalledTimes(2);
  });

  it.each([0, 500])('ends a result that goes on for ever in pages of %i', (size) => {
    const tally = pageTally();
    const read = (pages: number) => Array.from({ length: pages }, () => tally(size));
    read(1000);
    expect(() => read(50_000)).toThrow(/had not ended/);
  });

  it('keeps an argument as text', async () => {
    const password = `</password><x a="'">&amp;\r\n`;
    const root = await parse(requestEnvelope('Login', new MoRef('SessionManager', 's'), { password }));
    expect(root.child('Body', 'Login', 'password')?.text).toBe(password);
  });

  it('undoes the escapes of a name once', () => {
    expect(displayName('a%2Fb%5c%252f 50%20')).toBe('a/b\\%2f 50%20');
  });
});
