// The effects, and the loop that performs them. Each takes its argument and gives its Result.

enum { IO_CALL = 1, MAGIC_FIRST = 0xD0CA11, MAGIC_SECOND = 0xFF1FF1 };
enum { STANDARD_STREAMS = 3 };

// The files, by the program's descriptors. Writes bypass the buffers, so none is ever lost.
static FILE **streams;
static size_t stream_count, stream_capacity;
static Text effect_name, effect_bytes, effect_mode;

static u64 nanoseconds_since_start(void) {
    static u64 start;
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    u64 now = (u64)time.tv_sec * 1000000000 + (u64)time.tv_nsec;
    if (start == 0) start = now;
    return now - start;
}

static FILE *stream_of(Port descriptor) {
    return payload_of(descriptor) < stream_count ? streams[payload_of(descriptor)] : NULL;
}

// Gives the lowest free descriptor past the standard ones.
static u32 add_stream(FILE *stream) {
    size_t descriptor = stream_count < STANDARD_STREAMS ? stream_count : (size_t)STANDARD_STREAMS;
    while (descriptor < stream_count && streams[descriptor]) descriptor++;
    if (descriptor == stream_capacity)
        streams = (FILE **)grow(streams, &stream_capacity, sizeof(FILE *));
    if (descriptor == stream_count) stream_count++;
    streams[descriptor] = stream;
    return (u32)descriptor;
}

static bool contains(const Text *text, char byte) {
    return text->length && memchr(text->bytes, byte, text->length);
}

static Port perform_open(Port argument) {
    Port path, mode;
    if (!read_pair(argument, &path, &mode)) return type_error();
    if (!(read_bytes(path, &effect_bytes) || reject(mode))) return type_error();
    if (!read_bytes(mode, &effect_mode)) return type_error();

    char kind = terminated(&effect_mode)[0];
    if ((kind != 'r' && kind != 'w' && kind != 'a') || contains(&effect_bytes, 0))
        return system_error(EINVAL);
    // The other letters mean different things to different C libraries.
    char known[4] = {kind};
    if (contains(&effect_mode, '+')) strcat(known, "+");
    if (contains(&effect_mode, 'x') && kind != 'r') strcat(known, "x");
    FILE *stream = fopen(terminated(&effect_bytes), known);
    if (!stream) return system_error(errno);
    // Libraries differ too on where `a+` starts to read.
    if (kind == 'a') fseek(stream, 0, SEEK_SET);
    return make_ok(number_of(U24, add_stream(stream)));
}

static Port perform_read(Port argument) {
    Port descriptor, count;
    if (!read_numbers(argument, &descriptor, &count)) return type_error();
    FILE *stream = stream_of(descriptor);
    if (!stream || stream == stdout || stream == stderr) return system_error(EBADF);
    clearerr(stream);
    effect_bytes.length = 0;
    for (int byte;
         effect_bytes.length < payload_of(count) && (byte = getc_unlocked(stream)) != EOF;) {
        append_byte(&effect_bytes, (char)byte);
    }
    return ferror(stream) ? system_error(errno) : make_ok(make_bytes(&effect_bytes));
}

static Port perform_write(Port argument) {
    Port descriptor, bytes;
    if (!read_number_and(argument, &descriptor, &bytes)) return type_error();
    if (!read_bytes(bytes, &effect_bytes)) return type_error();
    FILE *stream = stream_of(descriptor);
    if (!stream || stream == stdin) return system_error(EBADF);
    // This gives back what was read ahead, so that the write lands after the last read.
    fflush(stream);
    for (size_t done = 0; done < effect_bytes.length;) {
        ssize_t written =
            write(fileno(stream), effect_bytes.bytes + done, effect_bytes.length - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EPIPE && stream == stdout) {
            fail(EXIT_FAILED, "closed-pipe",
                 "standard output was closed while the program was writing to it");
        } else if (errno != EINTR) {
            return system_error(errno);
        }
    }
    return make_ok(ERASER);
}

static Port perform_seek(Port argument) {
    static const int origins[] = {SEEK_SET, SEEK_CUR, SEEK_END};
    Port descriptor, position, offset, whence;
    if (!read_number_and(argument, &descriptor, &position)) return type_error();
    if (!read_numbers(position, &offset, &whence) || payload_of(whence) > 2) return type_error();
    if (payload_of(whence) == 0 && signed_of(offset) < 0) return system_error(EINVAL);
    FILE *stream = stream_of(descriptor);
    if (!stream) return system_error(EBADF);
    if (payload_of(descriptor) < STANDARD_STREAMS) return system_error(ESPIPE);
    if (fseek(stream, signed_of(offset), origins[payload_of(whence)]) != 0)
        return system_error(errno);
    return make_ok(ERASER);
}

static Port perform_flush(Port argument) {
    Port descriptor;
    if (!read_number(argument, &descriptor)) return type_error();
    return stream_of(descriptor) ? make_ok(ERASER) : system_error(EBADF);
}

static Port perform_close(Port argument) {
    Port descriptor;
    if (!read_number(argument, &descriptor)) return type_error();
    if (!stream_of(descriptor)) return system_error(EBADF);
    // The result is still to be printed on the standard streams.
    if (payload_of(descriptor) >= STANDARD_STREAMS) fclose(stream_of(descriptor));
    streams[payload_of(descriptor)] = NULL;
    return make_ok(ERASER);
}

static Port perform_get_time(Port argument) {
    reject(argument);
    u64 now = nanoseconds_since_start();
    return make_ok(make_constructor(number_of(U24, (u32)(now >> 24)), number_of(U24, (u32)now)));
}

static Port perform_sleep(Port argument) {
    Port high, low;
    if (!read_numbers(argument, &high, &low)) return type_error();
    u64 nanoseconds = (u64)payload_of(high) << 24 | payload_of(low);
    struct timespec left = {(time_t)(nanoseconds / 1000000000), (long)(nanoseconds % 1000000000)};
    while (nanosleep(&left, &left) != 0 && errno == EINTR) continue;
    return make_ok(ERASER);
}

static Port refuse_library(Port argument) {
    reject(argument);
    fprintf(stderr,
            "hvmls: %s is not offered: such libraries are built for the memory layout of `hvm`, "
            "which hvmls does not share\n",
            terminated(&effect_name));
    return name_error();
}

static Port perform(Port name, Port argument) {
    static const struct {
        const char *name;
        Port (*perform)(Port argument);
    } effects[] = {
        {"READ", perform_read},      {"OPEN", perform_open},         {"CLOSE", perform_close},
        {"FLUSH", perform_flush},    {"WRITE", perform_write},       {"SEEK", perform_seek},
        {"SLEEP", perform_sleep},    {"GET_TIME", perform_get_time}, {"DL_OPEN", refuse_library},
        {"DL_CALL", refuse_library}, {"DL_CLOSE", refuse_library},
    };
    if (read_bytes(name, &effect_name) && !contains(&effect_name, 0)) {
        for (size_t i = 0; i < sizeof effects / sizeof *effects; i++) {
            if (strcmp(terminated(&effect_name), effects[i].name) == 0)
                return effects[i].perform(argument);
        }
    }
    reject(argument);
    return name_error();
}

// Performs effects until the root is no `Call(magic, name, argument, continuation)`, and gives it.
static Port perform_all(Port root) {
    add_stream(stdin);
    add_stream(stdout);
    add_stream(stderr);
    for (;;) {
        u32 tag, count;
        Port call[MOST_FIELDS] = {NOTHING}, first, second;
        root = force(root);
        if (!is_variant(root, &tag, &count) || tag != IO_CALL || count != 4) return root;
        open_variant(root, call);
        if (!read_numbers(call[0], &first, &second) || payload_of(first) != MAGIC_FIRST ||
            payload_of(second) != MAGIC_SECOND) {
            fail(EXIT_FAILED, "malformed-io",
                 "the result has the form of an IO call, but its first field is not (0xD0CA11 "
                 "0xFF1FF1)");
        }
        Port answer = perform(call[1], call[2]);
        root = make_wire();
        reduce(pair_of(call[3], make_constructor(answer, root)), false);
    }
}
