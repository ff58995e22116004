import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { request } from 'node:http';
import type { Socket } from 'node:net';
import { json } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import pino from 'pino';
import WebSocket from 'ws';
import { MOST_VMS_WAITING, VMFeed } from '../../src/inventory/vm-feed';
import { NO_EVIDENCE } from '../../src/records/evidence';
import { PowerState } from '../../src/records/vm';
import { type HttpServer, listen } from '../../src/server/http-server';
import { HEARTBEAT_MS } from '../../src/server/streams';
import { ManualSource } from '../helpers/manual-source';
import { vmRecord } from '../helpers/records';
import { serviceOn, type TestService } from '../helpers/service';
import { BARE_CLIENTS, CLIENTS, follow, PROTOCOL, until, wsUrl } from './subscribers';

const CHANGES = 'subscription ($filter: VMFilter) { vmChanged(filter: $filter) { kind vm { name notes } } }';
const TRANSPORTS = ['graphql-ws', 'graphql-sse'] as const;
/** The product may be loaded outside Jest's sandbox, where the globals are others. */
const PRODUCT_GLOBALS: typeof globalThis = VMFeed.constructor('return globalThis')();
const source = new ManualSource();
let service: TestService;
let server: HttpServer;
/** The server's end of the newest connection. */
let accepted: Socket;
const onAccept = ({ socket }: any) => (accepted = socket);

const open = () => listen(service, { host: '127.0.0.1', port: 0 }, pino({ level: 'silent' }));
const listeners = (count: number) => until(() => service.inventory.changes.listenerCount === count);
const put = (key: string, fields = {}) => source.mirror.update([vmRecord(key, fields)], []);
const coded = (code: string, message: RegExp) => ({
  errors: [expect.objectContaining({ message: expect.stringMatching(message), extensions: { code } })],
});

beforeAll(async () => {
  subscribe('net.server.socket', onAccept);
  service = await serviceOn([source]);
  server = await open();
});

beforeEach(() => source.publish([]));

afterEach(async () => {
  jest.restoreAllMocks();
  await listeners(0);
});

afterAll(async () => {
  unsubscribe('net.server.socket', onAccept);
  await server.close();
  await service.close();
});

describe.each(TRANSPORTS)('over %s', (transport) => {
  const ask = (query: string, variables?: object, url = server.url) =>
    follow(CLIENTS[transport](url), query, variables);

  it('tells of VMs that enter, change and leave, each with a context of its own', async () => {
    const { results, received, stop } = ask(CHANGES, { filter: { powerStates: ['RUNNING'] } });
    await listeners(1);
    const contexts = jest.spyOn(service, 'createContext');
    const running = { powerState: PowerState.RUNNING };
    for (const [index, fields] of [running, { ...running, notes: 'new' }, {}].entries()) {
      await put('web', fields);
      await received(index + 1);
    }
    stop();
    expect(results).toEqual([
      { data: { vmChanged: { kind: 'ADDED', vm: { name: 'web', notes: null } } } },
      { data: { vmChanged: { kind: 'CHANGED', vm: { name: 'web', notes: 'new' } } } },
      { data: { vmChanged: { kind: 'REMOVED', vm: { name: 'web', notes: null } } } },
    ]);
    expect(contexts).toHaveBeenCalledTimes(3);
  });

  it('warns in an event that a source cannot be reached', async () => {
    const { results, received, stop } = ask(CHANGES);
    await listeners(1);
    source.mirror.report({ status: 'UNREACHABLE' as any, error: 'no route' });
    await put('web');
    await received(1);
    stop();
    expect(results[0].extensions.warnings).toMatchObject([{ code: 'SOURCE_UNREACHABLE', source: 'vc1' }]);
  });

  it.each([
    ['broken syntax', '{ vmChanged', {}],
    ['an unknown field', '{ vmChanged { colour } }', {}],
    ['a wrong variable', '($filter: VMFilter) { FIELD }', { filter: { powerStates: ['ASLEEP'] } }],
    ['an unknown group', '($filter: VMFilter) { FIELD }', { filter: { groups: ['none'] } }],
  ])('gives %s the code that a query gets', async (_name, text, variables) => {
    const filled = (field: string) => text.replace('FIELD', `${field}(filter: $filter) { __typename }`);
    const { code } = await service.error(`query ${filled('vms')}`, variables);
    expect(code).not.toBe('INTERNAL_SERVER_ERROR');
    expect(await ask(`subscription ${filled('vmChanged')}`, variables).ended).toEqual([coded(code, /./)]);
  });

  it('keeps the text of an unforeseen failure from the caller', async () => {
    const { ended } = ask(CHANGES);
    await listeners(1);
    jest.spyOn(service, 'createContext').mockImplementation(() => {
      throw new Error('secret');
    });
    await put('web');
    expect(await ended).toEqual([coded('INTERNAL_SERVER_ERROR', /^vmgraph failed unexpectedly/)]);
  });

  it('follows a job from its present state to its end', async () => {
    let finish!: (evidence: typeof NO_EVIDENCE) => void;
    jest
      .spyOn(source, 'gatherEvidence')
      .mockResolvedValue(NO_EVIDENCE)
      .mockReturnValueOnce(new Promise((resolve) => (finish = resolve)));
    const { startOrphanScan } = await service.data('mutation { startOrphanScan { id } }');
    const { received, ended } = ask('subscription ($id: ID!) { jobUpdated(id: $id) { state } }', startOrphanScan);
    await received(1);
    finish(NO_EVIDENCE);
    const states = (await ended).map(({ data }) => data.jobUpdated.state);
    expect([states[0], states.at(-1)]).toEqual(['RUNNING', 'SUCCEEDED']);
    expect(await ask('subscription { jobUpdated(id: "x") { state } }').ended).toEqual([coded('NOT_FOUND', /no job/)]);
  });

  it('asks which of two operations is meant', async () => {
    const { ended } = ask('subscription A { vmChanged { id } } subscription B { vmChanged { id } }');
    expect(await ended).toEqual([coded('OPERATION_RESOLUTION_FAILURE', /operation name/)]);
  });

  it('answers a query once', async () => {
    expect(await ask('{ vms { totalCount } }').ended).toEqual([{ data: { vms: { totalCount: 0 } } }]);
  });

  it('says why a subscription ends when the server closes', async () => {
    const second = await open();
    const { ended } = ask(CHANGES, {}, second.url);
    await listeners(1);
    await second.close();
    expect(await ended).toEqual([coded('SHUTTING_DOWN', /Subscribe again/)]);
  });
});

describe('a client that has stopped reading', () => {
  const EVENT_BYTES = 256 * 1024;
  const notes = (version: number) => String(version).padEnd(EVENT_BYTES);

  /** Changes one VM until the kernel's buffers are full, and then 100 times more. */
  async function stalled(transport: (typeof TRANSPORTS)[number]) {
    const others = service.inventory.changes.listenerCount;
    const client = await BARE_CLIENTS[transport](server.url, CHANGES);
    const socket = accepted;
    await listeners(others + 1);
    client.pause();
    let version = 0;
    let mostHeld = 0;
    for (let blocked = 0; blocked < 100 && version < 2000; blocked += socket.writableLength > 0 ? 1 : 0) {
      await put('busy', { notes: notes(++version) });
      await nextTurn();
      mostHeld = Math.max(mostHeld, socket.writableLength);
    }
    return { client, socket, version, mostHeld };
  }

  it.each(TRANSPORTS)('holds one event in the server, and later gets the latest state, over %s', async (transport) => {
    const { client, version, mostHeld } = await stalled(transport);
    expect(mostHeld).toBeGreaterThan(0);
    expect(mostHeld).toBeLessThan(EVENT_BYTES + 1024);
    client.resume();
    await until(() => client.results.at(-1)?.data.vmChanged.vm.notes === notes(version));
    client.close();
    expect(client.results.length).toBeLessThan(version - 75);
  });

  it('is told that it fell too far behind, and costs nothing from then on', async () => {
    const both = [await stalled('graphql-ws'), await stalled('graphql-sse')];
    await source.mirror.update(
      Array.from({ length: MOST_VMS_WAITING }, (_, n) => vmRecord(`vm${n}`)),
      [],
    );
    expect(service.inventory.changes.listenerCount).toBe(0);
    for (const { client, socket } of both) {
      expect(socket.writableLength).toBeLessThan(EVENT_BYTES + 1024);
      client.resume();
      await until(() => client.results.at(-1)?.errors);
      client.close();
      expect(client.results.at(-1)).toEqual(coded('SUBSCRIBER_TOO_SLOW', /25000 VMs.*Subscribe again/));
    }
  });

  it.each(TRANSPORTS)('is cut off after two heartbeats, over %s', async (transport) => {
    const timers = jest.spyOn(PRODUCT_GLOBALS, 'setInterval');
    const { client, socket } = await stalled(transport);
    const [beat] = timers.mock.calls.find(([, ms]) => ms === HEARTBEAT_MS)!;
    beat();
    expect(socket.destroyed).toBe(false);
    beat();
    expect(socket.destroyed).toBe(true);
    client.close();
  });
});

describe('a WebSocket', () => {
  const connect = (origin?: string) => new WebSocket(wsUrl(server.url), PROTOCOL, { origin });

  it.each(['https://example.com', 'http://127.0.0.1:1', 'null'])('is refused to a page of %s', async (origin) => {
    const [, response] = await once(connect(origin), 'unexpected-response');
    expect(response.statusCode).toBe(403);
    expect(await json(response)).toEqual(coded('FORBIDDEN', /another origin/));
  });

  it("is open to the server's own page, and closed on a message that is not of the protocol", async () => {
    const socket = connect(new URL(server.url).origin);
    await once(socket, 'open');
    socket.send('hello');
    expect((await once(socket, 'close'))[0]).toBe(4400);
  });

  it('is not listened to while it asks without reading', async () => {
    const socket = connect();
    await once(socket, 'open');
    socket.pause();
    const ping = JSON.stringify({ type: 'ping', payload: { text: 'x'.repeat(2 ** 18) } });
    for (let n = 0; n < 100; n++) socket.send(ping);
    await until(() => accepted.isPaused());
    expect(accepted.writableLength).toBeLessThan(3 * ping.length);
    socket.terminate();
  });
});

describe('plain HTTP', () => {
  async function send(headers: object, body?: object, search = '') {
    const options = { method: body ? 'POST' : 'GET', headers: { 'content-type': 'application/json', ...headers } };
    const sent = request(server.url + search, { ...options, agent: false }).end(JSON.stringify(body));
    const [response] = await once(sent, 'response');
    return [response.statusCode, await json(response)];
  }
  const accept = 'text/event-stream';

  it('says where to send a subscription, as does a query without a server', async () => {
    const refusal = coded('BAD_REQUEST', /vmgraph serve.*graphql-ws.*text\/event-stream/);
    expect(await send({}, { query: CHANGES })).toEqual([400, refusal]);
    expect(await service.execute(CHANGES)).toEqual(refusal);
  });

  it('answers a POST that offers to upgrade to HTTP/2', async () => {
    const offer = { connection: 'Upgrade', upgrade: 'h2c' };
    expect(await send(offer, { query: '{ __typename }' })).toEqual([200, { data: { __typename: 'Query' } }]);
  });

  it.each([{ origin: 'https://example.com' }, { 'sec-fetch-site': 'cross-site' }])(
    'refuses an event stream to %o',
    async (headers) => {
      expect(await send({ accept, ...headers }, { query: CHANGES })).toEqual([403, coded('FORBIDDEN', /origin/)]);
    },
  );

  it.each(['', '?query={a}&variables={'])(
    "says what an event stream needs when the URL ends in '%s'",
    async (search) => {
      expect(await send({ accept }, undefined, search)).toEqual([400, coded('BAD_REQUEST', /`query`/)]);
    },
  );

  it('runs no mutation for an event stream by GET', async () => {
    const { results } = await BARE_CLIENTS['graphql-sse'](server.url, 'mutation { __typename }');
    await until(() => results.length);
    expect(results).toEqual([coded('BAD_REQUEST', /Use POST/)]);
  });
});
