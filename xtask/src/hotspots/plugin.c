/* A plug-in for QEMU's translator that counts how often each of the kernel's instructions runs.

   The counts live in a file that is mapped shared, so they survive however QEMU ends. The tool
   defines, for each run:
     COUNTS_FILE                   that file, with room for a slot for each byte of code
     CODE_START, CODE_END          the kernel's code
     FLIPS, WAITS, FOCUS           lists of functions' addresses, each with a comma after it

   Debian ships no header for plug-ins, and the C library's may be missing, so all is declared here. */

typedef __UINT64_TYPE__ u64;
typedef __SIZE_TYPE__ size_t;

int open(const char *path, int flags, ...);
void *mmap(void *at, size_t size, int protection, int flags, int file, long offset);
enum { READ_WRITE = 2, READABLE_WRITABLE = 3, SHARED = 1, READS_NO_REGISTERS = 0 };

void qemu_plugin_register_vcpu_tb_trans_cb(u64 id, void (*translated)(u64 id, void *block));
size_t qemu_plugin_tb_n_insns(const void *block);
void *qemu_plugin_tb_get_insn(const void *block, size_t index);
u64 qemu_plugin_insn_vaddr(const void *instruction);
size_t qemu_plugin_insn_size(const void *instruction);
const unsigned char *qemu_plugin_insn_data(const void *instruction);
void qemu_plugin_register_vcpu_insn_exec_cb(void *instruction, void (*runs)(unsigned cpu, void *data),
                                            int flags, void *data);

int qemu_plugin_version = 1;

/* The parts of a run. These and the two structures are mirrored in counts.rs. */
enum { START_UP, FRAMES, SINCE_FLIP, WAITING, FOCUSED, PARTS };
enum { CALLS = 1, RETURNS = 2, STARTS_FLIP = 4, STARTS_WAIT = 8, STARTS_FOCUS = 16 };

struct slot { u64 address, roles, runs[PARTS]; };
static struct { u64 frames, used; struct slot slots[CODE_END - CODE_START]; } *counts;

static struct slot *slot_at[CODE_END - CODE_START];
static int part = SINCE_FLIP;

/* Calls less returns. A function has ended once this falls below its value at the entry. */
static long depth;
static struct region { int is_open; long depth; } wait, focus;

static void enter(struct region *region)
{
    if (!region->is_open) *region = (struct region){ 1, depth };
}

/* The first flip shows an empty screen, and the second a frame that has loaded its textures. */
static void flip(void)
{
    static u64 flips;
    int finished = ++flips > 2 ? FRAMES : START_UP;
    counts->frames += finished == FRAMES;
    for (struct slot *slot = counts->slots; slot < counts->slots + counts->used; slot++) {
        slot->runs[finished] += slot->runs[SINCE_FLIP];
        slot->runs[SINCE_FLIP] = 0;
    }
}

static void choose_part(void)
{
    wait.is_open &= depth >= wait.depth;
    focus.is_open &= depth >= focus.depth;
    part = wait.is_open ? WAITING : focus.is_open ? FOCUSED : SINCE_FLIP;
}

static void run_plain(unsigned cpu, void *data)
{
    ((struct slot *)data)->runs[part]++;
}

static void run_with_roles(unsigned cpu, void *data)
{
    u64 roles = ((struct slot *)data)->roles;
    if (roles & STARTS_FLIP) flip();
    if (roles & STARTS_WAIT) enter(&wait);
    if (roles & STARTS_FOCUS) enter(&focus);
    choose_part();
    run_plain(cpu, data);
    depth += !!(roles & CALLS) - !!(roles & RETURNS);
    choose_part();
}

static int is_listed(u64 address, const u64 *list)
{
    while (*list && *list != address) list++;
    return *list != 0;
}

static u64 roles_of(const void *instruction, u64 address)
{
    static const u64 flips[] = { FLIPS 0 }, waits[] = { WAITS 0 }, focused[] = { FOCUS 0 };
    const unsigned char *code = qemu_plugin_insn_data(instruction);
    /* A REX or REP prefix may stand before the opcode. */
    code += qemu_plugin_insn_size(instruction) > 1 && (code[0] >> 4 == 4 || code[0] == 0xF3);
    int calls = code[0] == 0xE8 || (code[0] == 0xFF && (code[1] >> 3 & 7) == 2);
    int returns = code[0] == 0xC2 || code[0] == 0xC3;
    return calls * CALLS | returns * RETURNS | is_listed(address, flips) * STARTS_FLIP
        | is_listed(address, waits) * STARTS_WAIT | is_listed(address, focused) * STARTS_FOCUS;
}

/* A count for each block would be too high, since QEMU leaves a block at each access to a device. */
static void translated(u64 id, void *block)
{
    for (size_t index = 0; index < qemu_plugin_tb_n_insns(block); index++) {
        void *instruction = qemu_plugin_tb_get_insn(block, index);
        u64 address = qemu_plugin_insn_vaddr(instruction);
        if (address < CODE_START || address >= CODE_END) continue;
        struct slot **slot = &slot_at[address - CODE_START];
        if (!*slot) *slot = &counts->slots[counts->used++];
        (*slot)->address = address;
        (*slot)->roles = roles_of(instruction, address);
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, (*slot)->roles ? run_with_roles : run_plain,
                                               READS_NO_REGISTERS, *slot);
    }
}

int qemu_plugin_install(u64 id, const void *info, int count, char **arguments)
{
    counts = mmap(0, sizeof *counts, READABLE_WRITABLE, SHARED, open(COUNTS_FILE, READ_WRITE), 0);
    if (counts == (void *)-1) return 1;
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    return 0;
}
