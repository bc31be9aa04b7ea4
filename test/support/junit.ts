import { execFileSync } from "node:child_process";

const READ = `import json, sys, xml.etree.ElementTree as tree
root = tree.parse(sys.argv[1]).getroot()
def line(case):
    marks = [f"{each.tag}: {each.get('message')}" for each in case if each.tag != "system-out"]
    return " ".join([case.get("classname"), case.get("name"), *(marks or ["passed"])])
print(json.dumps({**root.attrib, "cases": [line(case) for case in root.iter("testcase")]}))`;

/** Its totals, and a line for each case, as Python's parser reads them. */
export function readJunit(file: string) {
  return JSON.parse(execFileSync("python3", ["-c", READ, file], { encoding: "utf8" }));
}
