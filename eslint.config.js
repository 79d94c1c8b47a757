import { builtinModules } from "node:module";
import js from "@eslint/js";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import { importX } from "eslint-plugin-import-x";
import typescript from "typescript-eslint";

/**
 * The folders, from the top down, as in the diagram of docs/architecture.md. A folder imports only
 * from the rows below its own, types included.
 */
export const LAYERS = [
  ["kernel"],
  ["src/robot", "src/boards"],
  ["src/target"],
  ["src/c"],
  ["src/explain", "src/data"],
  ["src/pictures", "src/export", "src/ranges", "src/numerics"],
  ["src/functions"],
  ["src/runtime"],
  ["src/lang"],
  ["src/autodiff", "src/compiler"],
  ["src/graph", "src/elf"],
  ["src/support"],
];

const upward = LAYERS.flatMap((row, level) =>
  row.map((target) => ({
    target,
    from: LAYERS.slice(0, level + 1)
      .flat()
      .filter((folder) => folder !== target),
    message: "A folder imports only from the rows below it: see docs/architecture.md.",
  })),
).filter(({ from }) => from.length > 0);

const NO_NODE = "The library also runs in browsers: use src/support/platform.ts or bytes.ts.";
const NO_VIEWS = "The ELF parser knows nothing of presentation: see src/elf/presenter.ts.";
const NODE_GLOBALS = ["Buffer", "process", "require", "global", "setImmediate", "__dirname"];

export default typescript.config(
  { ignores: ["dist", "build", ".venv"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-restricted-paths": ["error", { zones: upward }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["src/**/*.ts", "kernel/{cells,protocol,widgets}/**/*.ts", "kernel/notebook.ts"],
    ignores: ["src/support/node/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          paths: builtinModules.map((name) => ({ name, message: NO_NODE })),
          patterns: [{ regex: "^node:|(^|/)(support|\\.\\.?)/(node|browser)/", message: NO_NODE }],
        },
      ],
      "no-restricted-globals": [
        "error",
        ...NODE_GLOBALS.map((name) => ({ name, message: NO_NODE })),
      ],
      "no-restricted-syntax": [
        "error",
        { selector: "ImportExpression[source.value=/^node:/]", message: NO_NODE },
        { selector: "TSQualifiedName[left.name='NodeJS']", message: NO_NODE },
      ],
    },
  },
  {
    // The ELF parser meets presentation only through the interface in presenter.ts.
    files: ["src/elf/**/*.ts"],
    ignores: ["src/elf/views/**", "src/elf/{index,open,presenter}.ts"],
    rules: {
      "@typescript-eslint/no-restricted-imports": [
        "error",
        {
          patterns: [
            { regex: "/views/|/support/(table|bundle)", message: NO_VIEWS },
            { regex: "/support/listing", allowImportNames: ["counted"], message: NO_VIEWS },
          ],
        },
      ],
    },
  },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    // A rest parameter would make the extra arguments that these refuse look allowed.
    files: ["src/{lang,numerics,robot}/**/*.ts"],
    rules: { "prefer-rest-params": "off" },
  },
  {
    files: ["{src,kernel,stencils,scripts,bench}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
);
