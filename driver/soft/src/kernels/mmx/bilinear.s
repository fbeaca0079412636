# bilinear(runs, image, weights), for texels of {size} bytes.
#
#   row    = left * (128 - w) + right * w, for the upper and the lower pair, with w from u
#   result = (upper + (lower - upper) * v's fraction) / 128
#
# Half a texel is added to u and v, so their whole parts select the lower right texel. The other
# three are next to it in memory unless its column or its row is 0, which masking shows for free.
#
#   ebx, edx  u and v           cl   the shift that makes a row of v
#   edi       the next result   ebp  the weights
#   mm7       zero              mm4 to mm6  how to take a 16-bit texel apart

.set STEPS, 0
.set COORDINATES, 8
.set SHIFT, 16
.set HALVES, 24
.set ABSENT, 32
.set CALLER, 40
.set TEXELS, 44
.set RUN, 48
.set LAST_RUN, 52
.set END, 56
.set LEVEL, 60
.set START, 64
.set COLUMN_MASK, 68
.set ROW_MASK, 72
.set ROW_SHIFT, 76
.set PITCH, 80
# A row is counted in bytes, except that texels of three bytes must be counted first.

.macro to_bytes register
  .if {size} == 3
    lea \register, [\register + 2 * \register]
  .endif
.endm

# From a 16-bit texel in every lane to a channel at the top of each lane's low byte.
.macro take_apart texel
    pmullw \texel, mm6
    psrlw \texel, 8
    pand \texel, mm5
.endm

# The texel in column esi of the row at eax, and the one before it.
.macro load_pair left, right
  .if {size} == 4
    movq \left, [eax + 4 * esi - 4]
    movq \right, \left
    punpcklbw \left, mm7
    punpckhbw \right, mm7
  .elseif {size} == 3
    movd \right, dword ptr [eax + esi - 1]
    movd \left, dword ptr [eax + esi - 3]
    psrld \right, 8
    punpcklbw \left, mm7
    punpcklbw \right, mm7
  .else
    movd \left, dword ptr [eax + 2 * esi - 2]
    punpcklwd \left, \left
    movq \right, \left
    punpckldq \left, \left
    punpckhdq \right, \right
    take_apart \left
    take_apart \right
  .endif
.endm

# The texel in column ecx of a row, without reading past it. It may use ebx.
.macro load_one texel, row
  .if {size} == 4
    movd \texel, dword ptr [\row + 4 * ecx]
    punpcklbw \texel, mm7
  .elseif {size} == 3
    movzx ebx, byte ptr [\row + ecx + 2]
    shl ebx, 16
    mov bx, [\row + ecx]
    movd \texel, ebx
    punpcklbw \texel, mm7
  .else
    movzx ebx, word ptr [\row + 2 * ecx]
    movd \texel, ebx
    punpcklwd \texel, \texel
    punpckldq \texel, \texel
    take_apart \texel
  .endif
.endm

    save_registers 88
    mov [esp + CALLER], ebp
    mov eax, [ebp + 24]
    mov edx, [eax + {image_texels}]
    mov [esp + TEXELS], edx
  .if {size} != 4
    mov eax, [eax + {image_fields}]
    movq mm6, [eax + {fields_to_top}]
    movq mm5, [eax + {fields_masks}]
    movq mm4, [eax + {fields_widening}]
    movd mm0, dword ptr [eax + {fields_absent}]
    movq [esp + ABSENT], mm0
  .endif
    mov dword ptr [esp + HALVES], 0x8000
    mov dword ptr [esp + HALVES + 4], 0x8000
    pxor mm7, mm7
    mov eax, [ebp + 20]
    mov ebp, [ebp + 28]
    mov esi, [eax + {list_first}]
    mov eax, [eax + {list_end}]
    mov [esp + LAST_RUN], eax
    mov eax, [esi + {run_level}]

.Lbilinear{id}_level:
    mov [esp + LEVEL], eax
    movd mm0, dword ptr [eax + {level_shift}]
    movq [esp + SHIFT], mm0
    mov edx, [eax + {level_offset}]
    add edx, [esp + TEXELS]
    mov [esp + START], edx
    mov edx, [eax + {level_column_mask}]
    mov [esp + COLUMN_MASK], edx
    inc edx
    imul edx, edx, {size}
    mov [esp + PITCH], edx
    mov edx, [eax + {level_row_mask}]
    mov ecx, [eax + {level_row_shift}]
  .if {size} != 3
    shl edx, {size} / 2
    sub ecx, {size} / 2
  .endif
    mov [esp + ROW_MASK], edx
    mov [esp + ROW_SHIFT], ecx

.Lbilinear{id}_run:
    movq mm0, [esi + {run_at}]
    movq mm1, [esi + {run_steps}]
    psrad mm0, [esp + SHIFT]
    psrad mm1, [esp + SHIFT]
    paddd mm0, [esp + HALVES]
    movq [esp + STEPS], mm1
    movd ebx, mm0
    psrlq mm0, 32
    movd edx, mm0
    mov edi, [esi + {run_first}]
    mov eax, [esi + {run_end}]
    mov [esp + RUN], esi
    mov [esp + END], eax

.Lbilinear{id}_pixel:
    mov eax, edx
    mov esi, ebx
    shr eax, cl
    shr esi, 16
    and eax, [esp + ROW_MASK]
    jz .Lbilinear{id}_edge
    and esi, [esp + COLUMN_MASK]
    jz .Lbilinear{id}_edge
    to_bytes eax
    to_bytes esi
    add eax, [esp + START]
    load_pair mm2, mm3
    sub eax, [esp + PITCH]
    load_pair mm0, mm1
.Lbilinear{id}_filter:
    movzx eax, bh
    movzx esi, dh
    pmullw mm0, [ebp + 8 * eax + {left_weights}]
    pmullw mm1, [ebp + 8 * eax + {right_weights}]
    pmullw mm2, [ebp + 8 * eax + {left_weights}]
    pmullw mm3, [ebp + 8 * eax + {right_weights}]
    add ebx, [esp + STEPS]
    paddw mm0, mm1
    paddw mm2, mm3
    psubw mm2, mm0
    pmulhw mm2, [ebp + 8 * esi + {lower_weights}]
    add edx, [esp + STEPS + 4]
    add edi, 4
    paddw mm0, mm2
    paddw mm0, mm2
  .if {size} == 2
    pmulhw mm0, mm4
    psraw mm0, 5
  .else
    psraw mm0, 7
  .endif
    packuswb mm0, mm0
  .if {size} != 4
    por mm0, [esp + ABSENT]
  .endif
    movd dword ptr [edi - 4], mm0
    cmp edi, [esp + END]
    jne .Lbilinear{id}_pixel

    mov esi, [esp + RUN]
    add esi, {run_size}
    cmp esi, [esp + LAST_RUN]
    je .Lbilinear{id}_done
    mov eax, [esi + {run_level}]
    cmp eax, [esp + LEVEL]
    je .Lbilinear{id}_run
    jmp .Lbilinear{id}_level

# The four texels wrap around. eax is the lower row, as masked above.
.Lbilinear{id}_edge:
    lea esi, [eax - 1]
    and esi, [esp + ROW_MASK]
    to_bytes eax
    to_bytes esi
    add eax, [esp + START]
    add esi, [esp + START]
    mov [esp + COORDINATES], ebx
    movzx ecx, word ptr [esp + COORDINATES + 2]
    and ecx, [esp + COLUMN_MASK]
    to_bytes ecx
    load_one mm1, esi
    load_one mm3, eax
    movzx ecx, word ptr [esp + COORDINATES + 2]
    dec ecx
    and ecx, [esp + COLUMN_MASK]
    to_bytes ecx
    load_one mm0, esi
    load_one mm2, eax
    mov ebx, [esp + COORDINATES]
    mov ecx, [esp + ROW_SHIFT]
    jmp .Lbilinear{id}_filter

.Lbilinear{id}_done:
    mov ebp, [esp + CALLER]
    finish

.purgem to_bytes
.purgem take_apart
.purgem load_pair
.purgem load_one
