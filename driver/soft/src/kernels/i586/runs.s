# The loop over runs that `nearest.s` and `bilinear.s` share, for texels of {size} bytes.

.set U, 0
.set V, 4
.set U_STEP, 8
.set V_STEP, 12
.set END, 16
.set RUN, 20
.set LAST_RUN, 24
.set LEVEL, 28
.set TEXELS, 32
.set TABLE, 36
.set START, 40
.set AFTER_RUNS, 44

# It leaves the first run in esi, and its level in eax.
.macro enter_runs frame
    push ebp
    push ebx
    push esi
    push edi
    mov eax, [esp + 24]
    mov ecx, [esp + 20]
    sub esp, \frame
    mov edx, [eax + {image_texels}]
    mov ebp, [eax + {image_table}]
    mov [esp + TEXELS], edx
    mov [esp + TABLE], ebp
    mov esi, [ecx + {list_first}]
    mov ecx, [ecx + {list_end}]
    mov [esp + LAST_RUN], ecx
    mov eax, [esi + {run_level}]
.endm

# Takes up the level in eax.
.macro enter_level
    mov edx, [eax + {level_offset}]
    mov [esp + LEVEL], eax
    add edx, [esp + TEXELS]
    mov [esp + START], edx
.endm

# From the run in esi and the level in eax: u in ebx, its step in edx, and the first result in edi.
.macro enter_run bias
    mov ecx, [eax + {level_shift}]
    mov ebx, [esi + {run_at} + 4]
    mov edx, [esi + {run_steps} + 4]
    sar ebx, cl
    sar edx, cl
  .if \bias
    add ebx, \bias
  .endif
    mov [esp + V], ebx
    mov [esp + V_STEP], edx
    mov ebx, [esi + {run_at}]
    mov edx, [esi + {run_steps}]
    sar ebx, cl
    sar edx, cl
  .if \bias
    add ebx, \bias
  .endif
    mov ecx, [esi + {run_end}]
    mov edi, [esi + {run_first}]
    mov [esp + END], ecx
    mov [esp + RUN], esi
.endm

.macro next_run frame, same_level, new_level, done
    mov esi, [esp + RUN]
    add esi, {run_size}
    cmp esi, [esp + LAST_RUN]
    je \done
    mov eax, [esi + {run_level}]
    cmp eax, [esp + LEVEL]
    je \same_level
    jmp \new_level
\done:
    add esp, \frame
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret
.endm

# eax = the colour of the texel at an address, with the table in ebp. It may use edx.
.macro load_texel base, index, offset
  .if {size} == 4
    mov eax, [\base + 4 * \index + \offset]
  .elseif {size} == 3
    lea edx, [\index + 2 * \index]
    movzx eax, byte ptr [\base + edx + \offset + 2]
    mov ah, 0xFF
    shl eax, 16
    mov ax, [\base + edx + \offset]
  .elseif {size} == 2
    movzx edx, byte ptr [\base + 2 * \index + \offset + 1]
    movzx eax, byte ptr [\base + 2 * \index + \offset]
    mov eax, [ebp + 4 * eax]
    or eax, [ebp + 4 * edx + 4 * 256]
  .else
    movzx eax, byte ptr [\base + \index + \offset]
    mov eax, [ebp + 4 * eax]
  .endif
.endm
