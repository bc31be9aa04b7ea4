import type { OsmuxUse } from "../api/index.ts";
import type { TestScope } from "../run/test-scope.ts";
import { Element } from "./element.ts";

const KIND = { role: "mgw", program: "osmo-mgw", vtyPort: 4243, ctrlPort: 4267 };

export class Mgw extends Element {
  #osmux: OsmuxUse = "off";

  constructor(scope: TestScope, address: string) {
    super(scope, KIND, address);
  }

  setOsmux(use: OsmuxUse): void {
    this.requireNotStarted("set Osmux");
    this.#osmux = use;
  }

  protected configuration(): object {
    return { osmux: this.#osmux };
  }
}
