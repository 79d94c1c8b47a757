import patchlab from "patchlab/vite";
import { defineConfig } from "vite";

export default defineConfig({ plugins: [patchlab()], build: { sourcemap: true } });
