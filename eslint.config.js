const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const { createNodeResolver, importX } = require('eslint-plugin-import-x');
const globals = require('globals');
const tseslint = require('typescript-eslint');

/** The folders of src/, from the top down. Each may import from its own row and from those below it. */
const LAYERS = [
  ['cli'],
  ['server'],
  ['resolvers', 'config'],
  ['schema', 'orphans', 'audits', 'operations', 'reports', 'state'],
  ['inventory'],
  ['sources'],
  ['disks', 'storage', 'protocols'],
  ['records', 'support'],
];

/** All that the lab may use. With a reader among them, a writer and a reader could share one mistake. */
const OPEN_TO_LAB = ['storage', 'protocols', 'records', 'support'];

const folders = (names) => names.map((name) => `./src/${name}`);

const zones = [
  ...LAYERS.slice(1).map((layer, index) => ({
    target: folders(layer),
    from: folders(LAYERS.slice(0, index + 1).flat()),
    message: `Imports run one way: ${LAYERS.map((row) => row.join(', ')).join(' → ')}.`,
  })),
  { target: folders(LAYERS.slice(1).flat()), from: './src/lab', message: 'Only the CLI loads the lab.' },
  {
    target: './src/lab',
    from: folders(LAYERS.flat().filter((name) => !OPEN_TO_LAB.includes(name))),
    message: `The lab shares no reader with the product: it imports only from ${OPEN_TO_LAB.join(', ')}.`,
  },
];

module.exports = defineConfig(
  { ignores: ['dist/', 'coverage/', 'examples/typescript/{dist,src/generated}/'] },
  js.configs.recommended,
  { rules: { 'max-lines': ['error', 350], eqeqeq: ['error', 'smart'] } },
  {
    files: ['**/*.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: globals.node,
    },
  },
  { files: ['**/*.ts'], extends: [tseslint.configs.strict] },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [
        createNodeResolver({ extensions: ['.ts', '.js'], extensionAlias: { '.js': ['.ts', '.js'] } }),
      ],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: __dirname, zones }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/sources/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(BinaryExpression, SwitchCase) > MemberExpression[object.name="Platform"]',
          message: 'Give `Source` an optional member, or the records a neutral field, instead of testing the platform.',
        },
      ],
    },
  },
  {
    files: ['src/cli/**/*.ts'],
    ignores: ['src/cli/**/{lab,demo}*.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(\\.\\./)+lab/',
              allowTypeImports: true,
              message: 'Only the `lab` and `--demo` paths load the lab.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  // A wrong `!` or `any` in a test fails that test, which is all that a check would do.
  {
    files: ['test/**/*.ts'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off', '@typescript-eslint/no-explicit-any': 'off' },
  },
  // `import * as` would give a copy of the exports, on which a spy is seen by nothing.
  { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-require-imports': ['error', { allowAsImport: true }] } },
);
