package dev.weir.server.audit;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.Listing;
import dev.weir.server.api.Page;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@Tag(name = "Administration", description = "For the role admin.")
class AuditController {
  private static final int USUAL = 100;

  private final AuditTrail trail;

  AuditController(AuditTrail trail) {
    this.trail = trail;
  }

  @GetMapping("/api/v1/audit")
  @Operation(
      summary = "Read the audit trail",
      description = "The newest first, 100 to a page unless you give a limit.")
  Listing<AuditTrail.Entry> listAudit(Page page) {
    return trail.list(new Page(requireNonNullElse(page.limit(), USUAL), page.cursor()));
  }
}
