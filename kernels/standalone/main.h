// The command line, the run and its report.

// Reads a size such as 1000000, 512MB or 2 GiB; zero if it is none.
static u64 parse_size(const char *text) {
    char *unit;
    double size = strtod(text, &unit);
    unit += strspn(unit, " ");
    const char *prefixes = "KMGT";
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        bool is_binary = toupper((unsigned char)*++unit) == 'I';
        size *= pow(is_binary ? 1024.0 : 1000.0, (double)(prefix - prefixes + 1));
        unit += is_binary;
    }
    unit += *unit == 'B' || *unit == 'b';
    return *unit == 0 && size >= 1 && size < 1e18 ? (u64)size : 0;
}

static Settings parse_settings(char **arguments) {
    Settings settings = {0, 0};
    for (char **flag = arguments + 1; *flag; flag += 2) {
        const char *value = flag[1] ? flag[1] : "";
        if (strcmp(*flag, "--memory") == 0) {
            settings.memory = parse_size(value);
            if (!settings.memory)
                fail(EXIT_WRONG_CALL, "usage", "--memory needs a size like 512MB or 2GiB");
        } else if (strcmp(*flag, "--threads") == 0) {
            char *end;
            long threads = strtol(value, &end, 10);
            if (*end || threads < 1 || threads > 1024)
                fail(EXIT_WRONG_CALL, "usage", "--threads needs a number from 1 to 1024");
            settings.threads = (u32)threads;
        } else {
            fail(EXIT_WRONG_CALL, "usage", "`%s` is neither --threads N nor --memory SIZE", *flag);
        }
    }
    return settings;
}

static void warn_of_unsafe_clones(void) {
    enum { SHOWN = 8 };
    u32 count = 0;
    for (u32 definition = 0; definition < DEFINITIONS; definition++) {
        if (!was_cloned_unsafely(definition) || count++ >= SHOWN) continue;
        fputs(count == 1 ? "warning[unsafe-clone]: a duplicator copied " : ", ", stderr);
        fputs(book_names[definition], stderr);
    }
    if (count > SHOWN) fprintf(stderr, " and %u more", count - SHOWN);
    if (count == 0) return;
    fputs(", which can hold duplicators too; HVM2 cannot tell one duplicator from another, so the "
          "result may not be that of the program meant\n",
          stderr);
}

static void warn_of_circles(void) {
    enum { SHOWN = 2000 };
    static Text circles;
    print_circles(&circles);
    if (circles.length == 0) return;
    fprintf(stderr,
            "warning[vicious-circle]: the run left nodes that the result does not reach, tied in a "
            "vicious circle:%.*s%s\n",
            SHOWN, terminated(&circles), circles.length > SHOWN ? "..." : "");
}

int main(int count, char **arguments) {
    (void)count;
    // A write to a closed pipe is then an error that can be reported.
    signal(SIGPIPE, SIG_IGN);
    start_evaluator(parse_settings(arguments));

    nanoseconds_since_start();
    Port root = evaluate(port_to(REFERENCE, 0));
    if (MAY_PERFORM_EFFECTS) root = perform_all(root);
    double seconds = (double)(nanoseconds_since_start() + 1) / 1e9;

    static Text result;
    print_tree(&result, root);
    u64 interactions = interactions_done() + host_calls;
    fputs("Result: ", stdout);
    fwrite(result.bytes, 1, result.length, stdout);
    printf("\n- ITRS: %llu\n- TIME: %.2fs\n- MIPS: %.2f\n", interactions, seconds,
           (double)interactions / seconds / 1e6);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        if (errno == EPIPE) return EXIT_FAILED;
        fail(EXIT_FAILED, "output", "could not write the result: %s", strerror(errno));
    }
    warn_of_unsafe_clones();
    warn_of_circles();
    return 0;
}
