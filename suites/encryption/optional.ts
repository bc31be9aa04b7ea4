import { test } from "gsmlab";

const WRONG_KI = "0123456789abcdef0123456789abcdef";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ authentication: false, encryption: "a5_0" });
  const modem = await lab.modem();
  await modem.setKi(WRONG_KI);
  await step("without authentication, a wrong Ki goes unnoticed", () => network.attach(modem));
});
