// Run from the repository's root, as `make lint-web` does, so that it reaches tests/browser too.
import js from "@eslint/js";
import hooks from "eslint-plugin-react-hooks";
import globals from "globals";
import ts from "typescript-eslint";

export default ts.config(
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-eval": "error", "prefer-const": "error" } },
  { files: ["web/*.js", "tests/browser/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["web/test/**"], extends: [ts.configs.recommended] },
  {
    files: ["web/src/**/*.{ts,tsx}"],
    extends: [ts.configs.recommendedTypeChecked, hooks.configs["recommended-latest"]],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: ":matches(Identifier, JSXIdentifier)[name=/^(dangerouslySetInnerHTML|(inn|out)erHTML)$/]",
          message: "What users type must stay text.",
        },
      ],
    },
  },
);
