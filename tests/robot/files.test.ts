import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { openUrdf, type Robot } from "../../src/robot/index.js";
import { DISPLAY } from "../../src/support/bundle.js";
import { scratchFolder } from "../support/command.js";
import { expectNear, fixture, joint, urdf } from "./support.js";

const AWKWARD = fixture("awkward_arm/urdf/awkward.urdf");
const warn = vi.fn();
beforeEach(() => void vi.spyOn(console, "warn").mockImplementation(warn.mockReset()));
afterEach(() => void vi.restoreAllMocks());

function folderWith(files: Record<string, string | Uint8Array>): string {
  const folder = scratchFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** The colour of each mesh that a robot is drawn with, and the far corner of its box in the root's frame. */
async function meshesOf(robot: Robot) {
  const { solids } = robot.figure(robot.home);
  await Promise.all(solids.map(({ shape }) => shape.load()));
  return solids.flatMap(({ shape, matrix, color }) =>
    shape.meshes.map((mesh) => {
      const corners = Array.from({ length: mesh.positions.length / 3 }, (_, i) =>
        mesh.positions.subarray(3 * i, 3 * i + 3),
      );
      const far = [0, 1, 2].map((k) =>
        Math.max(
          ...corners.map(
            ([x, y, z]) => matrix[k] * x + matrix[3 + k] * y + matrix[6 + k] * z + matrix[9 + k],
          ),
        ),
      );
      return {
        color: mesh.color ?? color,
        far: far.map((x) => Number(x.toFixed(4))),
        triangles: corners.length / 3,
      };
    }),
  );
}

describe("a URDF", () => {
  it("lists its independent joints depth first, and finds its tip short of the fingers", async () => {
    const arm = await openUrdf(AWKWARD);
    expect(arm.joints).toEqual([
      { name: "turn", type: "continuous", limits: [-Infinity, Infinity] },
      { name: "lift", type: "revolute", limits: [-1.5, 1.2] },
      { name: "extend", type: "prismatic", limits: [0, 0.3] },
      { name: "left", type: "prismatic", limits: [0, 0.04] },
    ]);
    expect(arm.tip).toBe("tool");
    const q = [0.3, 0.5, 0.1, 0.03];
    expectNear(arm.chain("tool").pose(q.slice(0, 3)).toMatrix(), arm.pose(q).toMatrix());
    expectNear(
      arm.chain("right_finger").pose(q).toMatrix(),
      arm.pose(q, "right_finger").toMatrix(),
    );
    expectNear(arm.pose(q, "left_finger").distanceTo(arm.pose(q, "right_finger")), 0.07);
  });

  it("finds and scales its meshes, and warns of a missing one", async () => {
    const arm = await openUrdf(pathToFileURL(AWKWARD));
    expect(arm.warnings).toEqual([
      expect.stringMatching(
        /^awkward.urdf, line 39: <mesh> is drawn as a plain shape, since there is no file .*absent.stl/,
      ),
    ]);
    expect(warn.mock.calls).toEqual([arm.warnings]);
    const [base, turret, boom, ram] = await meshesOf(arm);
    expect(base).toEqual({ color: "#009999", far: [0.15, 0.1, 0.1], triangles: 12 });
    expect(turret).toMatchObject({ far: [0.1, 0.2, 0.3], triangles: 4 });
    expect([boom.triangles, ram.triangles > 100]).toEqual([4, true]);
  });

  it("is read from text with its packages given, and from a server", async () => {
    const text = readFileSync(AWKWARD, "utf8");
    expect((await openUrdf(text)).warnings[0]).toContain(
      'give its folder as { packages: { "awkward_arm"',
    );
    const given = await openUrdf(text, { packages: { awkward_arm: fixture("awkward_arm") } });
    expect((await meshesOf(given))[1].triangles).toBe(4);

    const server = createServer(({ url }, response) => {
      try {
        response.end(readFileSync(fixture(url!.slice(1))));
      } catch {
        response.writeHead(404).end();
      }
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close());
    const root = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const fetched = await openUrdf(`${root}/awkward_arm/urdf/awkward.urdf`);
    expect(fetched.warnings).toEqual([
      expect.stringContaining("absent.stl answered with status 404"),
    ]);
    expect(await meshesOf(fetched)).toEqual(await meshesOf(await openUrdf(AWKWARD)));
    await expect(openUrdf(`${root}/none.urdf`)).rejects.toThrow("status 404");
  });

  it("is read however it was saved", async () => {
    const text = urdf("a bé", joint("j", "revolute", "a", "bé", '<origin xyz=" 1\t2e0\n+3. "/>'));
    const folder = folderWith({
      bom: `\ufeff${text.replaceAll("\n", "\r\n")}`,
      utf16: Buffer.from(`\ufeff${text}`, "utf16le"),
      latin1: Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, "latin1"),
      late: `\n<!-- a -- b -->\n<?xml version="1.0"?>\n${text}`,
      undeclared: Buffer.from(text, "latin1"),
    });
    for (const name of ["bom", "utf16", "latin1", "late"]) {
      expect((await openUrdf(join(folder, name))).pose([0], "bé").position).toEqual([1, 2, 3]);
    }
    await expect(openUrdf(join(folder, "undeclared"))).rejects.toThrow("line 3 is not UTF-8");
  });

  const hinge = (more: string) => urdf("a b", joint("j", "revolute", "a", "b", more));
  it.each([
    [
      urdf("r a b", joint("j", "fixed", "a", "b"), joint("k", "fixed", "b", "a")),
      /line [56]: <joint name="[jk]"> closes the cycle/,
    ],
    [
      urdf("a b c", joint("j", "fixed", "a", "c"), joint("k", "fixed", "b", "c")),
      'line 6: <joint name="k"> carries the link "c", as the joint "j" does',
    ],
    [urdf("a b"), 'line 3: <link name="b"> is a second root'],
    [urdf("a a"), 'line 3: <link name="a"> has the name of an earlier link'],
    [
      urdf("a", joint("j", "fixed", "a", "x")),
      'line 3: <joint name="j"> names the link "x", which is missing',
    ],
    [
      urdf("a b", joint("j", "floating", "a", "b")),
      'line 4: <joint name="j"> has the type "floating", which is not supported',
    ],
    [
      hinge('\n<origin xyz="0 0 1O"/>'),
      'line 5: <origin> has xyz="0 0 1O", which must be 3 numbers',
    ],
    [hinge('<origin xyz="0 0 0,5"/>'), "Write decimals with a point"],
    [hinge('<origin xzy="0 0 1"/>'), "has the attribute xzy, but takes only xyz, rpy"],
    [hinge('<axis xyz="0 0 0"/>'), "line 4: <axis> has no direction"],
    [hinge('<limit lower="1" upper="-1"/>'), 'has lower="1" above upper="-1"'],
    [hinge('<mimic joint="j"/>'), "is in a cycle of joints that mimic each other"],
    ["<robot>\n<link name='a'>\n</robot>", "line 3, in the <link> of line 2: this is not XML"],
    ["<sdf/>", "line 1: <sdf> is not <robot>"],
    [
      '<!DOCTYPE robot [<!ENTITY a SYSTEM "a.txt"><!ENTITY b "&a;&a;">]>\n<robot name="&b;"/>',
      "line 2: an entity other than",
    ],
    [`<robot>${"<a>".repeat(300)}`, "nested at most 200 deep"],
    ["nowhere.urdf", /could not be opened: there is no file .*nowhere.urdf/],
  ])("is refused with its element and line: case %#", async (text, message) => {
    await expect(openUrdf(text)).rejects.toThrow(message);
  });

  it("warns of names that look misspelt, and of no other unknown ones", async () => {
    const slips = '<orgin xyz="1 0 0"/><Axis xyz="0 0 1"/><limit lwoer="-1" upper="1" effort="1"/>';
    const text = urdf("a b", joint("j", "revolute", "a", "b", `${slips}<dynamics/><mimics/>`));
    const { warnings } = await openUrdf(text.replace('name="b"/>', 'name="b"><inertia/></link>'));
    expect(warnings.map((warning) => warning.replace(/.*line \d+: /, ""))).toEqual([
      "<inertia> is ignored. Is it meant to be <inertial>?",
      "<orgin> is ignored. Is it meant to be <origin>?",
      "<Axis> is ignored. Is it meant to be <axis>?",
      "<limit> has the attribute lwoer, which is ignored. Is it meant to be lower?",
      "<mimics> is ignored. Is it meant to be <mimic>?",
    ]);
  });

  it("has no tip if it has several limbs", async () => {
    const legs = await openUrdf(
      urdf("body l r", joint("a", "revolute", "body", "l"), joint("b", "revolute", "body", "r")),
    );
    expect(() => legs.pose([0, 0])).toThrow("Its limbs end in l, r.");
    expect(legs.teach().showing.dials).toHaveLength(2);
  });

  it("keeps its names as text", async () => {
    const name = "&lt;img src=x&gt;";
    const robot = await openUrdf(
      urdf("a b", joint(name, "revolute", "a", "b")).replace("test", name),
    );
    for (const shown of [robot, robot.show(), robot.teach()]) {
      expect((await shown[DISPLAY]())["text/html"]).not.toContain("<img src=x");
    }
  });
});

describe("a mesh", () => {
  const triangle = Float32Array.of(0, 0, 0, 1, 0, 0, 0, 2, 3);
  const bytes = Buffer.from(triangle.buffer);
  const gltf = (uri?: string) =>
    JSON.stringify({
      asset: { version: "2.0" },
      scenes: [{ nodes: [0] }],
      nodes: [{ mesh: 0, translation: [1, 0, 0] }],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
      materials: [
        { pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1], baseColorTexture: { index: 0 } } },
      ],
      textures: [{ source: 0 }],
      images: [{ uri: "absent.png" }],
      accessors: [
        {
          bufferView: 0,
          componentType: 5126,
          count: 3,
          type: "VEC3",
          min: [0, 0, 0],
          max: [1, 2, 3],
        },
      ],
      bufferViews: [{ buffer: 0, byteLength: 36 }],
      buffers: [{ uri, byteLength: 36 }],
    }).padEnd(1000);
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const files = {
    "a.STL": Buffer.concat([
      Buffer.from("solid, but binary".padEnd(80)),
      words(1, 0, 0, 0),
      bytes,
      Buffer.alloc(2),
    ]),
    "a.obj": "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 2 3\nusemtl red\nf 1 2 3\n",
    "a.mtl": "newmtl red\nKd 1 0 0\nmap_Kd absent.png\n",
    "a.gltf": gltf("a.bin"),
    "a.bin": bytes,
    "inline.gltf": gltf(`data:application/octet-stream;base64,${bytes.toString("base64")}`),
    "a.glb": Buffer.concat([
      Buffer.from("glTF"),
      words(2, 1064, 1000),
      Buffer.from(`JSON${gltf()}`),
      words(36),
      Buffer.from("BIN\0"),
      bytes,
    ]),
    "a.dae": `<COLLADA version="1.4.1"><asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
      <library_geometries><geometry id="g"><mesh>
        <source id="p"><float_array id="f" count="9">${triangle.join(" ")}</float_array>
          <technique_common><accessor source="#f" count="3" stride="3"/></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
      </mesh></geometry></library_geometries>
      <library_visual_scenes><visual_scene id="s"><node id="n"><translate>0 0 1</translate><instance_geometry url="#g"/></node></visual_scene></library_visual_scenes>
      <scene><instance_visual_scene url="#s"/></scene></COLLADA>`,
    "short.stl": Buffer.concat([Buffer.alloc(80), words(2 ** 31)]),
  };
  const open = (name: string) => {
    const material = '<material name="m"><color rgba="0 0 1 1"/></material>';
    const text = `<robot><link name="a"><visual><geometry><mesh filename="${name}"/></geometry>${material}</visual></link></robot>`;
    return openUrdf(join(folderWith({ ...files, "a.urdf": text }), "a.urdf"));
  };

  it.each([
    ["a.STL", "#0000ff", [1, 2, 3]],
    ["a.obj", "#ff0000", [1, 2, 3]],
    ["a.gltf", "#ff0000", [2, 2, 3]],
    ["inline.gltf", "#ff0000", [2, 2, 3]],
    ["a.glb", "#ff0000", [2, 2, 3]],
    ["a.dae", "#0000ff", [0.5, 1, 2]],
  ])("is read from %s", async (name, color, far) => {
    expect(await meshesOf(await open(name))).toEqual([{ color, far, triangles: 1 }]);
    expect(warn).not.toHaveBeenCalled();
    expect(globalThis).not.toHaveProperty("DOMParser");
  });

  it("that is damaged gives a warning and a ball", async () => {
    expect(await meshesOf(await open("short.stl"))).toMatchObject([{ far: [0.03, 0.03, 0.03] }]);
    expect(warn.mock.calls[0][0]).toMatch(/short.stl is drawn as a ball.*cut short/);
  });
});

describe("xacro", () => {
  const xacro = (body: string) =>
    `<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">\n${body}\n</robot>`;
  const PARTS = xacro(`<xacro:macro name="segment" params="name parent length:=1 *more">
    <link name="\${name}"/>
    <joint name="\${name}_joint" type="continuous"><parent link="\${parent}"/><child link="\${name}"/>
      <origin xyz="\${length} 0 0"/><xacro:insert_block name="more"/></joint>
  </xacro:macro>`);
  const main = (length: string) =>
    xacro(`<xacro:arg name="long" default="False"/>
    <xacro:include filename="$(find arm)/parts/parts.xacro"/>
    <xacro:property name="long" value="$(arg long)"/>
    <link name="base"/>
    <xacro:segment name="a" parent="base" length="${length}"><axis xyz="0 0 1"/></xacro:segment>
    <xacro:if value="\${long and 1 > 0}"><xacro:segment name="b" parent="a"><axis xyz="0 0 1"/></xacro:segment></xacro:if>
    <xacro:if value="\${not long}"><link name="c"/>${joint("c", "fixed", "a", "c")}</xacro:if>`);
  const open = (length: string, args = {}) =>
    openUrdf(
      join(
        folderWith({ "arm/main.xacro": main(length), "arm/parts/parts.xacro": PARTS }),
        "arm/main.xacro",
      ),
      { args },
    );

  it("expands includes, macros, arguments and Python's flags", async () => {
    const short = await open("${sqrt(4) * pi - -2}");
    expect(short.links).toEqual(["base", "a", "c"]);
    expectNear(short.pose([0]).position, [2 * Math.PI + 2, 0, 0]);
    expect((await open("1", { long: true })).links).toEqual(["base", "a", "b"]);
  });

  it("names the file and the line of a fault", async () => {
    await expect(open("one")).rejects.toThrow('parts.xacro, line 5: <origin> has xyz="one 0 0"');
    await expect(open("${unknown * 2}")).rejects.toThrow(
      /main.xacro, line 6: <xacro:segment name="a"> could not be expanded: .*unknown/,
    );
    await expect(openUrdf(xacro('<xacro:include filename="absent.xacro"/>'))).rejects.toThrow(
      /line 2: .*there is no file/,
    );
  });

  it("does not expand without bound", async () => {
    await expect(
      openUrdf(xacro('<xacro:macro name="m"><xacro:m/><xacro:m/></xacro:macro><xacro:m/>')),
    ).rejects.toThrow("could not be expanded");
    const doubling = Array.from(
      { length: 40 },
      (_, i) => `<xacro:property name="p${i + 1}" value="\${p${i}}\${p${i}}"/>`,
    );
    await expect(openUrdf(xacro(`${doubling.join("")}<link name="\${p40}"/>`))).rejects.toThrow(
      "substitutions",
    );
  });
});
