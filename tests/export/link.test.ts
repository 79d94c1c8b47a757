import { describe, expect, it } from "vitest";
import { ARCHITECTURES } from "../../src/compiler/architectures/index.js";
import * as p from "../../src/index.js";
import { command, describeWith } from "../support/tools.js";
import { project, TOOLS } from "./toolchain.js";

/** qemu-user has no AVX-512. */
const TARGETS = Object.values(ARCHITECTURES).flatMap(({ name: arch, instructionSets }) =>
  instructionSets
    .filter(({ name }) => !["avx", "avx512"].includes(name))
    .flatMap(({ name, scalar }) =>
      scalar.precisions.map((precision) => ({ arch, instructionSet: name, precision })),
    ),
);

function arm() {
  const goal = p.variable([0.7, 0.7], "goal");
  let theta = p.variable([0, 0], "start");
  let error;
  for (let i = 0; i < 48; i++) {
    const tip = [p.cos, p.sin].map((f) =>
      f(theta[0])
        .mul(1.8)
        .add(f(theta[0].add(theta[1])).mul(2)),
    );
    error = goal.sub(p.vector(tip)).pow(2).sum();
    theta = theta.sub(p.grad(error, theta).mul(0.1));
  }
  return { goal, results: { theta, error } };
}

function controller() {
  const reading = p.variable(0.25, "reading");
  const enabled = p.variable.bool(false, "enabled");
  const stride = p.variable.int(3, "stride");
  const integral = p.state(0.5, "integral");
  integral.update(integral.add(p.tanh(reading)));
  const drive = p.iif(enabled, integral.mul(0.3), -1);
  return {
    reading,
    enabled,
    stride,
    integral,
    results: { drive, high: drive.gt(0), code: stride.mul(-7) },
  };
}

/** Paints the stack below the caller, makes the call, and reports how far down the paint is gone. */
const STACK_PROBE = `
#if defined(__x86_64__)
#define READ_SP "mov %%rsp, %0"
#elif defined(__riscv)
#define READ_SP "mv %0, sp"
#else
#define READ_SP "mov %0, sp"
#endif
#define report_stack(call) do { \\
  volatile unsigned char *top; \\
  __asm__ volatile(READ_SP : "=r"(top)); \\
  int depth = 65536; \\
  for (int i = 1; i <= depth; i++) top[-i] = 0xa5; \\
  call; \\
  while (depth > 0 && top[-depth] == 0xa5) depth--; \\
  report(depth); \\
} while (0)`;

describeWith(TOOLS, "an exported program", () => {
  describe.each(TARGETS)("for $arch $instructionSet $precision", (options) => {
    const exported = (results) => new p.Target(options).compile(results);
    const notebook = (results) => {
      const target = new p.Target({ precision: options.precision });
      target.compile(results);
      return target;
    };

    it("writes the outputs that are plain numbers and booleans", () => {
      const results = { limit: 3, pair: [p.variable(1).add(1), 5], ready: true };
      const reports = project({ plain: exported(results) }).run(`
        plain_data d;
        plain_init(&d);
        plain_step(&d);
        report(d.outputs.limit); report(d.outputs.pair[0]); report(d.outputs.pair[1]); report(d.outputs.ready);`);
      expect(reports).toEqual([3, 2, 5, 1]);
    });

    it("links beside another, and both give the notebook's numbers", () => {
      const [solver, control] = [arm(), controller()];
      const { run } = project({
        solver: exported(solver.results),
        control: exported(control.results),
      });
      const reports = run(`
        static solver_data s;
        solver_init(&s);
        s.inputs.goal[1] = 1.25;
        solver_step(&s);
        report(s.outputs.theta[0]); report(s.outputs.theta[1]); report(s.outputs.error);

        control_data c;
        control_init(&c);
        for (int i = 0; i < 3; i++) {
          control_step(&c);
          report(c.outputs.drive); report(c.outputs.high); report(c.outputs.code); report(c.state.integral);
          c.inputs.enabled = true;
          c.inputs.reading = 2;
          c.inputs.stride = -5;
          if (i == 1) c.state.integral = 8;
        }`);

      const first = notebook(solver.results);
      first.writeValue(solver.goal, [0.7, 1.25]);
      first.run();
      const expected = first.readValue([solver.results.theta, solver.results.error]).flat();
      const second = notebook(control.results);
      for (let i = 0; i < 3; i++) {
        second.run();
        expected.push(
          ...second.readValue([...Object.values(control.results), control.integral]).map(Number),
        );
        second.writeValue([control.enabled, control.reading, control.stride], [true, 2, -5]);
        if (i === 1) second.writeValue(control.integral, 8);
      }
      expect(reports).toEqual(expected);
    });

    it("holds large tensors as members, and works after being copied", () => {
      const numbers = (count) => Float64Array.from({ length: count }, (_, i) => (i % 17) / 8 - 1);
      const image = p.variable(p.tensor(numbers(30 * 40), [30, 40]), "image");
      const weights = p.tensor(numbers(40 * 50), [40, 50]);
      const layer = p.tanh(image.matmul(weights).mul(0.125));
      const results = { layer, total: layer.sum() };
      const program = exported(results);
      const [stack, ...reports] = project({ net: program }).run(
        `static net_data first, second;
        net_init(&first);
        net_step(&first);
        for (size_t i = 0; i < sizeof first; i++) ((volatile char *)&second)[i] = ((char *)&first)[i];
        second.inputs.image[29][39] = 5;
        report_stack(net_step(&second));
        report(second.outputs.layer[29][49]); report(second.outputs.total);`,
        { declarations: STACK_PROBE },
      );
      const target = notebook(results);
      target.writeValue(image, numbers(30 * 40).with(-1, 5));
      target.run();
      expect(reports).toEqual([target.readValue(layer)[29][49], target.readValue(results.total)]);
      expect(stack).toBeLessThanOrEqual(program.stackBound);
    });

    it("keeps within its stack bound, on the slow paths too", () => {
      const x = p.variable(1e30, "x");
      const program = exported({
        y: [p.sin(x), p.tan(x), p.pow(x, 0.3), p.rem(x, 7), p.atan2(x, 3)],
      });
      const [init, step] = project({ deep: program }).run(
        "static deep_data d; report_stack(deep_init(&d)); report_stack(deep_step(&d));",
        { declarations: STACK_PROBE },
      );
      expect(Math.max(init, step)).toBeLessThanOrEqual(program.stackBound);
      expect(program.stackBound).toBeLessThan(step + 256);
    });

    it("is read by readelf with no warning, and has the attributes that clang would give it", () => {
      const { tool, write, flags } = project({ control: exported(controller().results) });
      const listing = tool("readelf", "--all", "--wide", "control.o").toString();
      expect(listing).toMatch(/FUNC +GLOBAL DEFAULT +1 control_step/);
      expect(listing).not.toMatch(/warning|<unknown|tag_unknown|corrupt/i);

      write("peer.c", "double twice(double x) { return 2 * x; }");
      tool("clang-19", ...flags, "-c", "peer.c");
      const facts = (file) =>
        tool("readelf", "-h", "-A", file)
          .toString()
          .match(/(Class|Machine|Flags|Tag_(?!RISCV_arch|ABI_VFP_args)\w+):.*/g);
      expect(facts("peer.o")).toEqual(expect.arrayContaining(facts("control.o")));
    });
  });

  it.each(["armv7", "thumbv7em"])(
    "for %s disassembles with its literal pools marked as data",
    (arch) => {
      const x = p.variable(1, "x");
      const { tool } = project({
        pools: new p.Target({ arch }).compile(p.floor(x), p.exp(x), p.sin(x)),
      });
      const listing = tool(
        "llvm-objdump-19",
        "-d",
        arch === "armv7" ? "--mcpu=cortex-a9" : "--mcpu=cortex-m7",
        "pools.o",
      ).toString();
      // 1.5 · 2^52, with which the math functions round.
      expect(listing).toContain(".word\t0x43380000");
      expect(listing).not.toContain("<unknown>");
    },
  );

  it("does not link against the header of another layout", () => {
    const x = p.variable(1, "x");
    const { write, run } = project({ f: new p.Target().compile({ y: x.add(1) }) });
    write("f.h", new p.Target().compile({ y: x.add(1), z: x.add(2) }).toHeader("f"));
    expect(() => run("f_data f; f_init(&f);")).toThrow(/undefined symbol: f_init_/);
  });

  it("compiles as C and as C++ whatever its names are", () => {
    const names = [
      "int",
      "class",
      "2x",
      "a b",
      "a-b",
      "*/ #error",
      "θ₁",
      "速度",
      "",
      "_X",
      "int32_t",
      "INT32_MAX",
      "linux",
      "NULL",
      "x\\\n",
      "names_init",
      "x[9]",
      "x".repeat(500),
    ];
    const outputs = Object.fromEntries(names.map((name, i) => [name, p.variable(i, name).mul(2)]));
    const program = new p.Target().compile(outputs);
    const { tool, write, run } = project({ names: program });
    for (const language of ["-std=c11", "-std=gnu2x", "-std=c++11", "-std=c++20"]) {
      write("use.c", '#include "names.h"\n');
      const flags = [
        language,
        "-x",
        language.includes("+") ? "c++" : "c",
        "-Wall",
        "-Wextra",
        "-pedantic",
      ];
      tool("clang-19", ...flags, "-ffreestanding", "-fsyntax-only", "use.c");
    }
    const reports = run(`names_data n; names_init(&n); names_step(&n);
      report(n.outputs.int_2); report(n.outputs.a_b); report(n.outputs.a_b_2); report(n.inputs.theta_1);`);
    expect(reports).toEqual([0, 6, 8, 6]);
  });
});

describeWith([...TOOLS, command("ld.bfd", "binutils")], "GNU ld", () => {
  it.runIf(process.arch === "x64")("links an exported program with no warning", () => {
    const { results } = arm();
    const { run } = project({ solver: new p.Target({ instructionSet: "sse2" }).compile(results) });
    const body = "solver_data s; solver_init(&s); solver_step(&s); report(s.outputs.error);";
    expect(run(body, { linker: "ld.bfd" })).toEqual([p.evaluate(results.error)]);
  });
});

describeWith(
  [...TOOLS, command("arm-none-eabi-ld", "binutils-arm-none-eabi")],
  "Arm firmware",
  () => {
    const CASES = ["armv7", "thumbv7em"].flatMap((arch) =>
      ["hard", "softfp"].flatMap((abi) =>
        ["ld.lld-19", "arm-none-eabi-ld"].map((linker) => [arch, abi, linker]),
      ),
    );

    it.each(CASES)(
      "for %s with -mfloat-abi=%s is linked by %s with no warning",
      (arch, abi, linker) => {
        const y = p.sin(p.variable(0.5, "x"));
        const { run } = project({ f: new p.Target({ arch, precision: "f32" }).compile({ y }) });
        const reports = run("static f_data f; f_init(&f); f_step(&f); report(f.outputs.y);", {
          linker,
          moreFlags: [`-mfloat-abi=${abi}`],
          // GCC for bare metal writes no note about the stack, and clang always does.
          withoutStackNote: arch === "thumbv7em",
        });
        expect(reports).toEqual([p.evaluate(y, { precision: "f32" })]);
      },
    );
  },
);
