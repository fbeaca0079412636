# bilinear(runs, image), with the arithmetic of `portable::weigh_four`.
#
# Half a texel is added to u and v, so their whole parts select the lower right texel. The other
# three are next to it in memory unless its column or its row is 0, which masking shows for free.
# Texels at such an edge, and all that need decoding, are first copied into the frame.
#
#   edi, esi  the upper and the lower right texel     ecx, ebp  the weights from u and from v

.set COLUMN_MASK, AFTER_RUNS
.set ROW_MASK, COLUMN_MASK + 4
.set ROW_SHIFT, ROW_MASK + 4
.set PITCH, ROW_SHIFT + 4
.set NEXT, PITCH + 4
.set RED_BLUE, NEXT + 4
.set FOUR, RED_BLUE + 4
.set FRAME, FOUR + 16
.set EVEN, 0x00FF00FF

# from += (ebx - from) * weight / 256, for the even bytes
.macro mix_pair from, weight, bias
    sub ebx, \from
    imul ebx, \weight
  .if \bias
    add ebx, \bias
  .endif
    shr ebx, 8
    add \from, ebx
    and \from, EVEN
.endm

.macro mix_row result, right, shift
    mov \result, [\right - 4]
    mov ebx, [\right]
  .if \shift
    shr \result, \shift
    shr ebx, \shift
  .endif
    and \result, EVEN
    and ebx, EVEN
    mix_pair \result, ecx, 0
.endm

# eax = two channels of the result
.macro mix_four shift
    mix_row eax, edi, \shift
    mix_row edx, esi, \shift
    sub edx, eax
    imul edx, ebp
    add edx, 0x800080
    shr edx, 8
    add eax, edx
    and eax, EVEN
.endm

.macro mix_green result, right
    movzx \result, byte ptr [\right - 3]
    movzx ebx, byte ptr [\right + 1]
    sub ebx, \result
    imul ebx, ecx
    sar ebx, 8
    add \result, ebx
.endm

# From the index of a row to its address.
.macro find_row row
  .if {size} == 3
    lea \row, [\row + 2 * \row]
  .endif
    add \row, [esp + START]
.endm

# Copies the texels at ecx + offset in the two rows into a column of the frame.
.macro copy_column column, offset
    load_texel edi, ecx, \offset
    mov [esp + FOUR + 4 * \column], eax
    load_texel esi, ecx, \offset
    mov [esp + FOUR + 4 * \column + 8], eax
.endm

.macro use_copies
    lea edi, [esp + FOUR + 4]
    lea esi, [esp + FOUR + 12]
.endm

    enter_runs FRAME
.Lfilter{id}_level:
    enter_level
    mov edx, [eax + {level_column_mask}]
    mov [esp + COLUMN_MASK], edx
    inc edx
    imul edx, edx, {size}
    mov [esp + PITCH], edx
    mov edx, [eax + {level_row_mask}]
    mov ecx, [eax + {level_row_shift}]
    # A row is counted in bytes, where a shift can do that.
  .if {size} != 3
    shl edx, {size} / 2
    sub ecx, {size} / 2
  .endif
    mov [esp + ROW_MASK], edx
    mov [esp + ROW_SHIFT], ecx

.Lfilter{id}_run:
    enter_run 0x8000
    mov [esp + U], ebx
    mov [esp + U_STEP], edx

.Lfilter{id}_pixel:
    mov [esp + NEXT], edi
    mov ecx, [esp + ROW_SHIFT]
    mov esi, [esp + V]
    shr esi, cl
    movzx ecx, word ptr [esp + U + 2]
    and esi, [esp + ROW_MASK]
    jz .Lfilter{id}_edge
    and ecx, [esp + COLUMN_MASK]
    jz .Lfilter{id}_edge
    find_row esi
  .if {size} == 4
    lea esi, [esi + 4 * ecx]
  .endif
    mov edi, esi
    sub edi, [esp + PITCH]
  .if {size} != 4
    mov ebp, [esp + TABLE]
    copy_column 0, (-{size})
    copy_column 1, 0
    use_copies
  .endif

.Lfilter{id}_mix:
    movzx ecx, byte ptr [esp + U + 1]
    movzx ebp, byte ptr [esp + V + 1]
    mix_four 0
    mov [esp + RED_BLUE], eax
  .if {with_alpha}
    mix_four 8
  .else
    mix_green eax, edi
    mix_green edx, esi
    sub edx, eax
    imul edx, ebp
    sub edx, -128
    sar edx, 8
    add eax, edx
  .endif
    shl eax, 8
    mov edi, [esp + NEXT]
    or eax, [esp + RED_BLUE]
    mov ebx, [esp + U_STEP]
    mov edx, [esp + V_STEP]
    stosd
    add [esp + U], ebx
    add [esp + V], edx
    cmp edi, [esp + END]
    jne .Lfilter{id}_pixel
    next_run FRAME, .Lfilter{id}_run, .Lfilter{id}_level, .Lfilter{id}_done

.Lfilter{id}_edge:
    lea edi, [esi - 1]
    and edi, [esp + ROW_MASK]
    find_row esi
    find_row edi
    mov ebp, [esp + TABLE]
    and ecx, [esp + COLUMN_MASK]
    copy_column 1, 0
    dec ecx
    and ecx, [esp + COLUMN_MASK]
    copy_column 0, 0
    use_copies
    jmp .Lfilter{id}_mix

.irp name, mix_pair, mix_row, mix_four, mix_green, find_row, copy_column, use_copies
.purgem \name
.endr
