# walk(walker, next span) -> the span after the last. See `walker.rs`.
#
#   ebp  the walker     ebx  the left edge     esi  the next span
#   edi  a span's column, and then the end of its depths
#   ecx  its length, and then a count up to 0
#   edx, eax  the whole part and the fraction of a pixel's depth

.set STEP_FRACTION, 0
.set STEP_WHOLE, 4
.set FRAME, 8

# Leaves the flags of the depth test on the pixel `ahead` of the count, and goes to `label` if it fails.
.macro test_depth ahead, label
    cmp dx, [edi + 2 * ecx + 2 * \ahead]
  .if {passes_equal}
    ja \label
  .else
    jae \label
  .endif
.endm

.macro step_depth
    add eax, [esp + STEP_FRACTION]
    adc edx, [esp + STEP_WHOLE]
.endm

.macro pass_pixel ahead, label
    test_depth \ahead, \label
  .if {writes}
    mov [edi + 2 * ecx + 2 * \ahead], dx
  .endif
    step_depth
.endm

    push ebp
    push ebx
    push esi
    push edi
    mov ebp, [esp + 20]
    mov esi, [esp + 24]
    mov ebx, [ebp + {left}]
    mov eax, [ebp + {depth_dx}]
    mov edx, eax
    shr eax, {depth_bits}
    shl edx, 32 - {depth_bits}
    push eax
    push edx

.Lwalk{id}_row:
    mov edi, ebx
    mov ecx, [ebp + {right}]
    shr edi, {edge_bits}
    shr ecx, {edge_bits}
    sub ecx, edi
    jbe .Lwalk{id}_climb

.Lwalk{id}_span:
    mov eax, [ebp + {used}]
    lea edx, [eax + ecx + 1]
    cmp edx, {capacity}
    ja .Lwalk{id}_stop
    mov [ebp + {used}], edx
    mov [esi + {span_slot}], ax
    mov eax, [ebp + {place}]
    mov edx, [ebp + {pixel_size}]
    add eax, edi
    imul edx, edi
    mov [esi + {span_length}], cx
    add edx, [ebp + {colors}]
    mov [esi + {span_x_y}], eax
    mov [esi + {span_target}], edx
    add esi, {span_size}

  .if {tests}
    mov eax, [ebp + {depth_dx}]
    imul eax, edi
    add edi, ecx
    add eax, [ebp + {depth}]
    add edi, edi
    mov edx, eax
    shl eax, 32 - {depth_bits}
    add edi, [ebp + {depths}]
    shr edx, {depth_bits}
    # The count is even in the loop, so an odd span starts halfway through it.
    neg ecx
    btr ecx, 0
    jc .Lwalk{id}_second
.Lwalk{id}_first:
    pass_pixel 0, .Lwalk{id}_hidden
.Lwalk{id}_second:
    pass_pixel 1, .Lwalk{id}_second_hidden
    add ecx, 2
    jnz .Lwalk{id}_first
  .endif

.Lwalk{id}_climb:
    mov eax, [ebp + {right} + {side_step}]
    mov edx, [ebp + {color_pitch}]
    add ebx, [ebp + {left} + {side_step}]
    add [ebp + {right}], eax
    sub [ebp + {colors}], edx
  .if {tests}
    mov eax, [ebp + {depth_pitch}]
    mov edx, [ebp + {depth_dy}]
    sub [ebp + {depths}], eax
    sub [ebp + {depth}], edx
  .endif
    mov eax, [ebp + {end}]
    sub dword ptr [ebp + {place}], {row}
    cmp eax, [ebp + {place}]
    jne .Lwalk{id}_row

.Lwalk{id}_stop:
    mov [ebp + {left}], ebx
    mov eax, esi
    add esp, FRAME
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret

  .if {tests}
# The span ends before this pixel, and is dropped if that leaves nothing of it.
.Lwalk{id}_second_hidden:
    inc ecx
.Lwalk{id}_hidden:
    add [ebp + {used}], ecx
    add [esi + {span_length} - {span_size}], cx
    jnz .Lwalk{id}_skip
    dec dword ptr [ebp + {used}]
    sub esi, {span_size}
.Lwalk{id}_skip:
    step_depth
    inc ecx
    jz .Lwalk{id}_climb
    test_depth 0, .Lwalk{id}_skip
    # The rest of the row is a new span, for which the old one's slots are enough.
    mov edi, [ebp + {right}]
    shr edi, {edge_bits}
    add edi, ecx
    neg ecx
    jmp .Lwalk{id}_span
  .endif

.purgem test_depth
.purgem step_depth
.purgem pass_pixel
