/** `patchlab install`. */
import { Command, Option } from "commander";

interface InstallOptions {
  sysPrefix?: boolean;
  prefix?: string;
}

export const installCommand = new Command("install")
  .description("make the kernel known to Jupyter")
  .addOption(new Option("--user", "for this user (the default)").conflicts(["sysPrefix", "prefix"]))
  .addOption(new Option("--sys-prefix", "in the active Python environment").conflicts("prefix"))
  .option("--prefix <dir>", "in DIR/share/jupyter")
  .action(async (options: InstallOptions) => {
    const { installKernelspec, prefixDataFolder, userDataFolder } =
      await import("../client/kernelspec.js");
    const prefix = options.sysPrefix ? await pythonPrefix() : options.prefix;
    if (prefix === "") throw new Error("--prefix needs the name of a folder.");
    const folder = installKernelspec(prefix ? prefixDataFolder(prefix) : userDataFolder());
    console.log(`Installed the kernelspec "patchlab" in ${folder}`);
  });

async function pythonPrefix(): Promise<string> {
  const { inspectPython } = await import("../client/lab/python.js");
  const { PATCHLAB_PYTHON } = process.env;
  const commands = PATCHLAB_PYTHON ? [PATCHLAB_PYTHON] : ["python3", "python"];
  for (const command of commands) {
    const python = inspectPython(command);
    if (python) return python.prefix;
  }
  throw new Error(
    `--sys-prefix needs Python, and none ran (tried ${commands.join(", ")}). ` +
      "Activate the environment first, or use --user or --prefix DIR.",
  );
}
