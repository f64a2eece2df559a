import { render } from "preact";
import "./style/index.css";

render(<h1>hrtd</h1>, document.getElementById("app")!);
