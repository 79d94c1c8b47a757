"""Jupyter's own conformance suite, with a sample for each of its tests."""

import unittest

import jupyter_kernel_test


class Kernel(jupyter_kernel_test.KernelTests):
    kernel_name = "patchlab"
    language_name = "typescript"
    file_extension = ".ts"

    code_hello_world = 'console.log("hello, world")'
    code_stderr = 'console.error("oops")'
    completion_samples = [
        {"text": "sigm", "matches": {"sigmoid"}},
        {"text": "Math.log1", "matches": {"log10", "log1p"}},
    ]
    complete_code_samples = ["1", "const f = (x: number) => x * 2;"]
    incomplete_code_samples = ["function f() {", "`two\nlines"]
    invalid_code_samples = ["1 +* 2"]
    code_page_something = "grad?"
    code_generate_error = 'throw new Error("failed")'
    code_execute_result = [
        {"code": "6 * 7", "result": "42"},
        {"code": "evaluate(variable(2) ** 3)", "result": "8"},
    ]
    code_display_data = [
        {"code": 'display({ "text/html": "<b>b</b>" }, { raw: true })', "mime": "text/html"}
    ]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "grad"
    code_clear_output = "clearOutput()"

    def test_restart_forgets_variables(self):
        self.flush_channels()
        self.execute_helper("const kept = 1")
        self.km.restart_kernel()
        self.kc.wait_for_ready()
        self.flush_channels()
        reply, _ = self.execute_helper("kept")
        self.assertEqual(reply["content"]["execution_count"], 1)
        self.assertIn("Cannot find name", reply["content"]["evalue"])


class Welcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "patchlab"
    support_iopub_welcome = True


if __name__ == "__main__":
    unittest.main()
