// node runner.mjs CACHE FOLDER: makes the calls of FOLDER/calls.json in Pyodide, with arguments from JavaScript.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [cache, folder] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(cache, "node_modules/pyodide/pyodide.mjs")));
const pyodide = await loadPyodide();

const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
for (const place of [join(cache, "wheels"), folder]) {
  for (const name of readdirSync(place).filter((each) => each.endsWith(".whl"))) {
    pyodide.unpackArchive(new Uint8Array(readFileSync(join(place, name))), "wheel", { extractDir });
  }
}

const answer = pyodide.runPython(`
import json, traceback, warnings
from importlib.metadata import entry_points

for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=category, module="xlinv|numpy")
(plug_in,) = entry_points(group="xlwings_lite")
udfs = plug_in.load()

def answer(name, arguments):
    from xlinv.hosts.xlwings_cells import Result

    try:
        return json.dumps(Result.write_value(getattr(udfs, name)(*arguments.to_py()), {"runtime": "1.4"}))
    except Exception:
        return json.dumps(traceback.format_exc())

answer
`);

const calls = JSON.parse(readFileSync(join(folder, "calls.json"), "utf8"));
const answers = Object.entries(calls).map(([name, given]) => [name, given.map((each) => JSON.parse(answer(name, each)))]);
writeFileSync(join(folder, "answers.json"), JSON.stringify(Object.fromEntries(answers)));
