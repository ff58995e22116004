// Jest's transformer for the unit suite. With ts-jest, each worker of a first run would spend seconds on TypeScript.
const { transformSync } = require('esbuild');
const tsconfigRaw = require('../tsconfig.json');
const { AS_COMMONJS } = require('./compile-product');

const optionsFor = (sourcefile) => ({ ...AS_COMMONJS, loader: 'ts', sourcemap: 'inline', sourcefile, tsconfigRaw });

module.exports = { process: (source, file) => ({ code: transformSync(source, optionsFor(file)).code }) };
