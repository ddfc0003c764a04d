// After Next, at the page's foot, a step should begin at its top.

import { scrollToTop } from "../../streamlit_internals/assets/page.js";

let shownStep = "";

/** @param {{data: {step: string}}} component */
export default function ({ data }) {
  if (data.step !== shownStep) scrollToTop();
  shownStep = data.step;
}
