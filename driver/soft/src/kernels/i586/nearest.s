# nearest(runs, image)
#
#   index = (v's whole part << log2 width | the top log2 width bits of u) & (texels - 1)
#
#   ebx  u, shifted so that the width is 2^32    cl   log2 width
#   esi  the level's texels                      edi  the next result

.set INDEX_MASK, AFTER_RUNS
.set WIDTH_LOG2, INDEX_MASK + 4
.set FRAME, WIDTH_LOG2 + 4

    enter_runs FRAME
.Lnearest{id}_level:
    enter_level
    mov edx, [eax + {level_row_mask}]
    mov ecx, 16
    or edx, [eax + {level_column_mask}]
    sub ecx, [eax + {level_row_shift}]
    mov [esp + INDEX_MASK], edx
    mov [esp + WIDTH_LOG2], ecx

.Lnearest{id}_run:
    enter_run 0
    mov ecx, [eax + {level_row_shift}]
    mov esi, [esp + START]
    shl edx, cl
    shl ebx, cl
    mov [esp + U_STEP], edx
    mov ecx, [esp + WIDTH_LOG2]

.Lnearest{id}_pixel:
    movzx eax, word ptr [esp + V + 2]
    mov edx, [esp + V_STEP]
    shld eax, ebx, cl
    add [esp + V], edx
    and eax, [esp + INDEX_MASK]
    add ebx, [esp + U_STEP]
    load_texel esi, eax, 0
    stosd
    cmp edi, [esp + END]
    jne .Lnearest{id}_pixel
    next_run FRAME, .Lnearest{id}_run, .Lnearest{id}_level, .Lnearest{id}_done
