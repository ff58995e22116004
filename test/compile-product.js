// Runs before the tests: compiles the product once, for all the workers and for the processes that they start.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { build } = require('esbuild');

const ROOT = path.join(__dirname, '..');
const SOURCES = path.join(ROOT, 'src');
/** Below node_modules, so that the product finds its packages. */
const CACHE = path.join(ROOT, 'node_modules', '.cache');
const AS_COMMONJS = {
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  supported: { 'dynamic-import': false },
  sourcesContent: false,
};

async function compileProduct() {
  fs.mkdirSync(CACHE, { recursive: true });
  const folder = fs.mkdtempSync(path.join(CACHE, 'vmgraph-tests-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  // Ctrl-C alone would end the process without that event.
  process.once('SIGINT', () => process.exit(130));

  const outdir = path.join(folder, 'dist');
  const { outputFiles } = await build({
    entryPoints: [path.join(SOURCES, '**', '*.ts')],
    // As if beside the sources, because that is where Jest takes the paths in a source map to start.
    outdir: SOURCES,
    write: false,
    sourcemap: 'external',
    ...AS_COMMONJS,
  });
  for (const { path: besideSource, contents } of outputFiles) {
    const file = path.join(outdir, path.relative(SOURCES, besideSource));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, contents);
  }
  fs.copyFileSync(path.join(ROOT, 'package.json'), path.join(folder, 'package.json'));
  execFileSync(process.execPath, [path.join(ROOT, 'scripts', 'copy-assets.js'), outdir]);
  process.env.VMGRAPH_TEST_DIST = outdir;
}

module.exports = Object.assign(compileProduct, { AS_COMMONJS });
