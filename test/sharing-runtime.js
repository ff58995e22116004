// Jest loads every module afresh for each test file, which here costs more than the tests do. This runtime loads the
// product and its packages once for each worker instead. Test files and their helpers stay apart as usual.
const { readdirSync, readFileSync } = require('node:fs');
const { createRequire, isBuiltin } = require('node:module');
const path = require('node:path');
const Runtime = require('jest-runtime').default;

const ROOT = path.join(__dirname, '..');
const SOURCES = path.join(ROOT, 'src');
const SOURCE_FILES = readdirSync(SOURCES, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => path.join(SOURCES, name));

/** These reach the product only inside Jest's sandbox, so a file that has one gets a product of its own. */
const NEEDS_SANDBOX = /jest\.(mock|useFakeTimers)\b|spyOn\(globalThis\b/;

const compiledFileOf = (source) =>
  path.join(process.env.VMGRAPH_TEST_DIST, path.relative(SOURCES, source)).replace(/\.ts$/, '.js');

require.extensions['.ts'] = (module, file) => {
  module._compile(readFileSync(compiledFileOf(file), 'utf8'), file);
  // esbuild exports getters, which `jest.spyOn` cannot replace.
  module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });
};

/**
 * Tells Jest which test to blame for a stray error: the one that is running. Jest would follow every promise back to
 * its test with AsyncLocalStorage, which slows them all and stays on after the file has ended.
 */
class RunningTests {
  #contexts = [];

  getStore() {
    return this.#contexts.at(-1);
  }

  async run(context, work) {
    this.#contexts.push(context);
    try {
      return await work();
    } finally {
      this.#contexts.splice(this.#contexts.indexOf(context), 1);
    }
  }
}

const isBelow = (file, folder) => file.startsWith(path.join(ROOT, folder) + path.sep);

module.exports = class SharingRuntime extends Runtime {
  #shares;
  #envBefore = { ...process.env };

  constructor(...args) {
    super(...args);
    const [, environment, , , , { collectCoverage }, testPath] = args;
    this.#shares = !collectCoverage && !NEEDS_SANDBOX.test(readFileSync(testPath, 'utf8'));
    if (!this.#shares) return;
    // A test that changes the clock or the environment changes the product's too, until its file ends.
    environment.global.Date = Date;
    environment.global.process.env = process.env;
    for (const file of SOURCE_FILES) this.getSourceMaps().set(file, `${compiledFileOf(file)}.map`);
  }

  requireModuleOrMock(from, name) {
    const isShared =
      this.#shares &&
      isBelow(from, 'test') &&
      (name.startsWith('.') ? isBelow(path.resolve(from, '..', name), 'src') : !isBuiltin(name));
    return isShared ? createRequire(from)(name) : super.requireModuleOrMock(from, name);
  }

  requireInternalModule(from, name) {
    const isBlame = name === 'node:async_hooks' && from.includes('jest-circus');
    return isBlame ? { AsyncLocalStorage: RunningTests } : super.requireInternalModule(from, name);
  }

  teardown() {
    super.teardown();
    for (const name of Object.keys(process.env)) if (!(name in this.#envBefore)) delete process.env[name];
    Object.assign(process.env, this.#envBefore);
  }
};
