// Prints the PTX of the CUDA file named by the argument. NVRTC is a library, and has no command.

#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

static void check(nvrtcResult result) {
    if (result == NVRTC_SUCCESS) return;
    fprintf(stderr, "%s\n", nvrtcGetErrorString(result));
    exit(1);
}

int main(int count, char **arguments) {
    // Floats must come out as on the CPU: nothing fused, flushed or approximated.
    const char *options[] = {"--gpu-architecture=compute_60",
                             "--std=c++17",
                             "--include-path=.",
                             "--fmad=false",
                             "--ftz=false",
                             "--prec-div=true",
                             "--prec-sqrt=true"};
    char source[4096];
    if (count != 2) return 2;
    snprintf(source, sizeof source, "#include \"%s\"\n", arguments[1]);

    nvrtcProgram program;
    check(nvrtcCreateProgram(&program, source, "hvm.cu", 0, NULL, NULL));
    nvrtcResult compiled = nvrtcCompileProgram(program, sizeof options / sizeof *options, options);

    size_t size;
    check(nvrtcGetProgramLogSize(program, &size));
    char *log = malloc(size);
    check(nvrtcGetProgramLog(program, log));
    fputs(log, stderr);
    check(compiled);
    if (*log) return 1; // Warnings are errors.

    check(nvrtcGetPTXSize(program, &size));
    char *ptx = malloc(size);
    check(nvrtcGetPTX(program, ptx));
    return fputs(ptx, stdout) < 0;
}
